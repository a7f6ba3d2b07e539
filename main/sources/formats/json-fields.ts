import type { Header, HeaderList } from '../../../shared/headers.ts';

/** An object from a file's JSON. Nothing is known of its fields until they are checked. */
export type Fields = Readonly<Record<string, unknown>>;

const LAST_DATE_MS = 8.64e15;

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Anything but an object has no fields. */
export function fieldsOf(value: unknown): Fields {
  return isFields(value) ? value : {};
}

/** Gives `undefined` unless `json` is an object. */
export function parseFields(json: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isFields(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** Some writers put numbers in quotes. */
function numberOf(value: unknown): number {
  return typeof value === 'number' ? value : Number(textOf(value));
}

export function sizeOf(value: unknown): number | undefined {
  const bytes = numberOf(value);
  return Number.isSafeInteger(bytes) && bytes >= 0 ? bytes : undefined;
}

export function statusOf(value: unknown): number | undefined {
  const status = numberOf(value);
  return Number.isInteger(status) && status >= 100 && status <= 999 ? status : undefined;
}

/** Unix milliseconds that a `Date` can hold. */
export function timeOf(value: unknown): number | undefined {
  const ms = numberOf(value);
  return Math.abs(ms) <= LAST_DATE_MS ? Math.round(ms) : undefined;
}

/** Headers as Node programs keep them: by name, with an array for one that repeats. */
export function headersByName(value: unknown): HeaderList {
  const fields = fieldsOf(value);
  const headers: Header[] = [];
  for (const name of Object.keys(fields)) {
    const given = fields[name];
    for (const each of Array.isArray(given) ? given : [given])
      if (typeof each === 'string') headers.push([name, each]);
  }
  return headers;
}
