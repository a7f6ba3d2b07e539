import type { EntryRow, EntryState } from '../../shared/contract/entries.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { oneLine, type Style } from './terminal.ts';

export const STATE_STYLES: Record<EntryState, Style> = { fresh: 'green', stale: 'yellow', unknown: 'dim' };

/** The latest time that a Date can hold. */
const MAX_TIME_MS = 8.64e15;

export function isoTime(atMs: number | null): string | null {
  return atMs === null ? null : new Date(Math.max(-MAX_TIME_MS, Math.min(atMs, MAX_TIME_MS))).toISOString();
}

export function rowJson(row: EntryRow): object {
  return { ...row, storedAt: isoTime(row.storedAt), expiresAt: isoTime(row.expiresAt) };
}

export function headerLines(headers: HeaderList): string[] {
  return headers.map(([name, value]) => oneLine(`${name}: ${value}`));
}
