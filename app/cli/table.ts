import { oneLine } from '../../shared/printable.ts';
import { type Style, styled } from './terminal.ts';

const GAP = '  ';
const MIN_ELASTIC_WIDTH = 16;

export interface Column<Row> {
  title: string;
  text(row: Row): string | number | null;
  style?(row: Row): Style | undefined;
  alignRight?: boolean;
  /** Shortened when the table is wider than the terminal. */
  elastic?: boolean;
  /** Left out when shortening is not enough. */
  optional?: boolean;
}

interface Measured<Row> extends Column<Row> {
  cells: string[];
  width: number;
}

function measure<Row>(column: Column<Row>, rows: Row[]): Measured<Row> {
  const cells = rows.map((row) => oneLine(String(column.text(row) ?? '-')));
  return {
    ...column,
    cells,
    width: cells.reduce((most, cell) => Math.max(most, cell.length), column.title.length),
  };
}

function totalWidth<Row>(columns: Measured<Row>[]): number {
  return columns.reduce((sum, { width }) => sum + width + GAP.length, -GAP.length);
}

function fit<Row>(columns: Measured<Row>[], maxWidth: number): Measured<Row>[] {
  const capped = (cap: number): Measured<Row>[] =>
    columns.map((column) => (column.elastic ? { ...column, width: Math.min(column.width, cap) } : column));
  const spare = columns.findLast((column) => column.optional);
  const leastCap = spare === undefined ? MIN_ELASTIC_WIDTH : 2.5 * MIN_ELASTIC_WIDTH;
  for (let cap = maxWidth; cap >= leastCap; cap--) {
    if (totalWidth(capped(cap)) <= maxWidth) return capped(cap);
  }
  return spare === undefined
    ? capped(leastCap)
    : fit(
        columns.filter((column) => column !== spare),
        maxWidth,
      );
}

/** Cuts out the middle, since both ends of a URL tell it from its neighbours. */
function shorten(text: string, width: number): string {
  if (text.length <= width) return text;
  const head = Math.floor(width / 2);
  return `${text.slice(0, head)}…${text.slice(head + 1 - width)}`;
}

/** The lines of a table. Nothing is shortened unless stdout is a terminal. */
export function table<Row>(columns: Column<Row>[], rows: Row[], maxWidth = process.stdout.columns): string[] {
  const measured = columns.map((column) => measure(column, rows));
  const shown = maxWidth ? fit(measured, maxWidth) : measured;
  const pad = (column: Measured<Row>, text: string): string => {
    const cell = shorten(text, column.width);
    if (column.alignRight) return cell.padStart(column.width);
    return column === shown.at(-1) ? cell : cell.padEnd(column.width);
  };
  const line = (row: Row, index: number): string =>
    shown.map((column) => styled(column.style?.(row), pad(column, column.cells[index] ?? ''))).join(GAP);
  return [styled('dim', shown.map((column) => pad(column, column.title)).join(GAP)), ...rows.map(line)];
}
