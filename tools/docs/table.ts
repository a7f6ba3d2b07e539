type Cell = string | { code: string };
/** With `descend`, a list of rows may stand among the cells. */
export type Row = readonly (Cell | readonly Row[])[];

export interface TableOptions {
  /** Default: Item, Description. */
  header?: readonly string[];
  /** The last cell of a short row spans the remaining columns, as a sub-heading. */
  spanToLast?: boolean;
  /** A list in a cell becomes rows of their own, below the row that holds it. */
  descend?: boolean;
}

interface FlatRow {
  cells: Cell[];
  depth: number;
}

const SUB_ROW_MARK = '↳ ';

function isCell(item: Row[number]): item is Cell {
  return !Array.isArray(item);
}

/** Rows below a sub-heading need no mark, so they stay at its depth. */
function flatten(rows: readonly Row[], options: Required<TableOptions>, depth: number): FlatRow[] {
  const { header, spanToLast, descend } = options;
  return rows.flatMap((row) => {
    const cells = row.filter(isCell);
    const named = `The row ${JSON.stringify(cells[0])}`;
    if (cells.length > header.length) throw new Error(`${named} has more cells than the header.`);
    if (cells.length < row.length && !descend) throw new Error(`${named} holds a list. Set descend.`);
    const isHeading = spanToLast && cells.length < header.length;
    const subRows = row.flatMap((item) => (isCell(item) ? [] : item));
    return [{ cells, depth }, ...flatten(subRows, options, isHeading ? depth : depth + 1)];
  });
}

function oneLine(text: string): string {
  return text.replace(/\s*[\r\n]\s*/g, ' ');
}

function markdownCell(cell: Cell): string {
  if (typeof cell === 'string') return oneLine(cell).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
  const code = oneLine(cell.code).replaceAll('|', '\\|');
  if (!code.includes('`')) return code && `\`${code}\``;
  const fence = '`'.repeat(Math.max(...code.split(/[^`]+/).map((run) => run.length)) + 1);
  return `${fence} ${code} ${fence}`;
}

function htmlCell(cell: Cell): string {
  if (typeof cell !== 'string') return cell.code && `<code>${htmlCell(cell.code)}</code>`;
  return oneLine(cell).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function textsOf({ cells, depth }: FlatRow, write: (cell: Cell) => string): string[] {
  return cells.map((cell, column) => SUB_ROW_MARK.repeat(column === 0 ? depth : 0) + write(cell));
}

function markdownTable(header: readonly string[], rows: FlatRow[]): string[] {
  const line = (texts: string[]): string =>
    `| ${header.map((_, column) => texts[column] ?? '').join(' | ')} |`;
  return [
    line(header.map(markdownCell)),
    `|${'---|'.repeat(header.length)}`,
    ...rows.map((row) => line(textsOf(row, markdownCell))),
  ];
}

function htmlTable(header: readonly string[], rows: FlatRow[]): string[] {
  const line = (row: FlatRow): string => {
    const span = header.length - row.cells.length + 1;
    const cells = textsOf(row, htmlCell).map((text, column) =>
      span > 1 && column === row.cells.length - 1
        ? `<th colspan="${span}" align="left">${text}</th>`
        : `<td>${text}</td>`,
    );
    return `<tr>${cells.join('')}</tr>`;
  };
  const titles = header.map((title) => `<th>${htmlCell(title)}</th>`);
  return ['<table>', `<tr>${titles.join('')}</tr>`, ...rows.map(line), '</table>'];
}

/** Markdown, or with `spanToLast` HTML, since a Markdown cell cannot span columns. */
export function renderTable(
  rows: readonly Row[],
  { header = ['Item', 'Description'], spanToLast = false, descend = false }: TableOptions = {},
): string {
  const flat = flatten(rows, { header, spanToLast, descend }, 0);
  return (spanToLast ? htmlTable : markdownTable)(header, flat).join('\n');
}
