import type { EntryRow } from '../../../shared/contract/entries.ts';
import { isoTime } from '../../../shared/format.ts';
import { eachEntry } from '../each-entry.ts';
import { shownUrl, type Writer, writeText } from './writer.ts';

type Cell = string | number | null;

/** Without it, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

const COLUMNS: Record<string, (row: EntryRow, reveal: boolean) => Cell> = {
  id: ({ id }) => id,
  url: ({ url }, reveal) => url && shownUrl(url, reveal),
  method: ({ method }) => method,
  status: ({ status }) => status,
  contentType: ({ contentType }) => contentType,
  size: ({ size }) => size,
  state: ({ state }) => state,
  storedAt: ({ storedAt }) => isoTime(storedAt),
  expiresAt: ({ expiresAt }) => isoTime(expiresAt),
  hits: ({ hits }) => hits,
  redirectsTo: ({ redirectsTo }, reveal) => redirectsTo && shownUrl(redirectsTo, reveal),
  problem: ({ problem }) => problem,
};

export const writeCsv: Writer = (transfer, path, { reveal }) =>
  writeText(path, async (append) => {
    await append(BYTE_ORDER_MARK + line(Object.keys(COLUMNS)));
    return eachEntry(transfer, ({ row }) =>
      append(line(Object.values(COLUMNS).map((cell) => cell(row, reveal)))),
    );
  });

/** RFC 4180. */
function line(cells: Cell[]): string {
  return `${cells.map(field).join(',')}\r\n`;
}

/** An apostrophe keeps a formula as text. Some locales split at semicolons, so a cell can start there too. */
function field(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const inert = cell.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
