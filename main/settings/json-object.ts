import { messageOf } from '../../shared/errors.ts';
import { byteOrderMark } from '../content/charset.ts';

export type JsonObject = Record<string, unknown>;

const MAX_DEPTH = 32;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads a file as editors save it. An error's message completes "…, because", and quotes no value. */
export function parseJsonObject(bytes: Uint8Array): JsonObject {
  const text = decode(bytes);
  if (text.trim() === '') return {};
  const value = parse(text);
  if (!isJsonObject(value)) throw new Error('it is not one object, such as { "name": "value" }');
  checkStructure(text);
  return value;
}

function decode(bytes: Uint8Array): string {
  // JSON starts with ASCII, so a zero byte there gives away UTF-16 that has no mark.
  const charset =
    byteOrderMark(bytes) ?? (bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : 'utf-8');
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('its encoding is neither UTF-8 nor UTF-16');
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (/^\s*(?:\/[/*]|#)/m.test(text)) throw new Error('it has a comment, which JSON does not allow');
    const [, what, position] = /^(.*?)(?: in JSON)? at position (\d+)/.exec(messageOf(error)) ?? [];
    const detail =
      position === undefined
        ? messageOf(error).replace(/, .*is not valid JSON$/s, '')
        : `line ${lineAt(text, Number(position))}: ${what}`;
    throw new Error(`it is not valid JSON (${detail})`);
  }
}

/** Of two members with one name, JSON.parse would drop the first without a word. */
function checkStructure(text: string): void {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: name, 2: colon, index } of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}[\]]/g)) {
    if (token === '{' || token === '[') open.push(new Set());
    else if (name === undefined) open.pop();
    else if (colon !== undefined) {
      if (open.at(-1)?.has(name)) throw new Error(`line ${lineAt(text, index)} gives ${name} a second time`);
      open.at(-1)?.add(name);
    }
    if (open.length > MAX_DEPTH) throw new Error(`it is nested more than ${MAX_DEPTH} deep`);
  }
}

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split(/\r\n?|\n/).length;
}
