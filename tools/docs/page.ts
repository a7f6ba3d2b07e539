import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { type Row, renderTable } from './table.ts';

const OPENING = /^<!-- list: (\S+)#(\w+)(?: (\{.*\}))? -->$/;
const CLOSING = '<!-- /list -->';
const FENCE = /^(?:```|~~~)/;

const options = z
  .strictObject({ header: z.array(z.string()).min(1), spanToLast: z.boolean(), descend: z.boolean() })
  .partial();

const row: z.ZodType<Row> = z.lazy(() =>
  z.array(z.union([z.string(), z.strictObject({ code: z.string() }), z.array(row)])),
);

/** Rows, or an object of names and their descriptions. */
const list = z.union([
  z.array(row),
  z
    .record(z.string(), z.string())
    .transform((items): Row[] => Object.entries(items).map(([code, text]) => [{ code }, text])),
]);

async function tableFor(marker: string, root: string): Promise<string> {
  const [, file, name = '', json = '{}'] = OPENING.exec(marker) ?? [];
  if (file === undefined) throw new Error('Write the marker as <!-- list: FILE#EXPORT {OPTIONS} -->.');
  const exported: Record<string, unknown> = await import(pathToFileURL(resolve(root, file)).href);
  const rows = list.safeParse(exported[name]).data;
  if (rows === undefined) throw new Error(`${file} exports no list of rows named ${name}.`);
  const { data, error } = options.safeParse(JSON.parse(json));
  if (error) throw new Error(z.prettifyError(error));
  return renderTable(rows, data);
}

/** The page with a fresh table between each pair of markers. Their files are relative to `root`. */
export async function fillPage(page: string, root: string): Promise<string> {
  const filled: string[] = [];
  let openedAt: number | undefined;
  let isInCode = false;
  for (const [index, line] of page.split(/\r?\n/).entries()) {
    if (FENCE.test(line)) isInCode = !isInCode;
    const opens = !isInCode && line.startsWith('<!-- list:');
    if (opens && openedAt !== undefined) break;
    if (line === CLOSING) openedAt = undefined;
    if (openedAt === undefined) filled.push(line);
    if (!opens) continue;
    openedAt = index + 1;
    try {
      filled.push('', await tableFor(line, root), '');
    } catch (cause) {
      throw new Error(`Line ${openedAt}: ${messageOf(cause)}`, { cause });
    }
  }
  if (openedAt !== undefined) throw new Error(`Line ${openedAt}: the marker has no ${CLOSING} after it.`);
  return filled.join('\n').replaceAll('\n', page.includes('\r\n') ? '\r\n' : '\n');
}
