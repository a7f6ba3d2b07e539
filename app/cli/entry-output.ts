import type { EntryRow, EntryState } from '../../shared/contract/entries.ts';
import { isoTime } from '../../shared/format.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { oneLine } from '../../shared/printable.ts';
import type { Style } from './terminal.ts';

export const STATE_STYLES: Record<EntryState, Style> = { fresh: 'green', stale: 'yellow', unknown: 'dim' };

export function rowJson(row: EntryRow): object {
  return { ...row, storedAt: isoTime(row.storedAt), expiresAt: isoTime(row.expiresAt) };
}

export function headerLines(headers: HeaderList): string[] {
  return headers.map(([name, value]) => oneLine(`${name}: ${value}`));
}
