import { styleText } from 'node:util';
import { oneLine, printable } from '../../shared/printable.ts';

export type Style = 'bold' | 'dim' | 'green' | 'yellow' | 'red';

export function styled(style: Style | undefined, text: string): string {
  const hasColors = process.stdout.isTTY && process.stdout.hasColors();
  return style !== undefined && hasColors ? styleText(style, text) : text;
}

/** Writes to stdout as is, and waits until the reader has taken it. */
export function write(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error) => (error ? reject(error) : resolve()));
  });
}

/** Data, on stdout. Cached text in `lines` must have been through `oneLine`. */
export function print(lines: string[]): Promise<void> {
  return write(lines.map((line) => `${line}\n`).join(''));
}

/** Our escapes are also JSON's, so the values survive. */
export function printJson(value: unknown): Promise<void> {
  return print([printable(JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined))]);
}

/** A message, on stderr. */
export function tell(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** Progress, on a line that the next one overwrites. Only a terminal gets it. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${oneLine(text)}`);
}
