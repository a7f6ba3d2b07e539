import type { RunInfo, TrafficRow } from '../../shared/contract/traffic.ts';

/** A line of the table: a request, or the heading of a run. */
export type Line =
  { key: string; row: TrafficRow; run?: undefined } | { key: string; run: RunInfo; row?: undefined };

/** The requests of each run stand together under its heading, where its latest one would. */
export function linesOf(rows: readonly TrafficRow[], runs: readonly RunInfo[]): Line[] {
  const byId = new Map(runs.map((run) => [run.id, run]));
  const groups = new Map<string, Line[]>();
  for (const row of rows) {
    const line = { key: String(row.id), row };
    const run = byId.get(row.run ?? '');
    const key = run ? `run-${run.id}` : line.key;
    const group = groups.get(key) ?? (run ? [{ key, run }] : []);
    group.push(line);
    groups.set(key, group);
  }
  return [...groups.values()].flat();
}
