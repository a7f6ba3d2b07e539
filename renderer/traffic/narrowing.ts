import type { TrafficResult, TrafficRow, Via } from '../../shared/contract/traffic.ts';
import { headlineOf } from '../../shared/traffic.ts';

/** Which rows the view shows. An empty list allows all. */
export interface Narrowing {
  text: string;
  results: readonly TrafficResult[];
  vias: readonly Via[];
}

export const EVERYTHING: Narrowing = { text: '', results: [], vias: [] };

function allows<Value>(chosen: readonly Value[], value: Value): boolean {
  return chosen.length === 0 || chosen.includes(value);
}

/** Each word must be in the row's request, status, result or reason, or with a `-` must not be. */
export function narrow(rows: readonly TrafficRow[], { text, results, vias }: Narrowing): TrafficRow[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  function hasWords(row: TrafficRow): boolean {
    const shown = [row.method, row.url, row.status, row.result, headlineOf(row)].join(' ').toLowerCase();
    return words.every((word) => (/^-./.test(word) ? !shown.includes(word.slice(1)) : shown.includes(word)));
  }
  return rows.filter(
    (row) => allows(results, row.result) && allows(vias, row.via) && (words.length === 0 || hasWords(row)),
  );
}
