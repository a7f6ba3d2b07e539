const SECOND_MS = 1000;
const MINUTE_MS = 60 * SECOND_MS;
const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
const YEAR_MS = 365 * DAY_MS;

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** `1 entry`, `2,048 entries`. */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** A length of time as people say it: `45 s`, `4 min`, `3 days`. */
export function formatDuration(ms: number): string {
  const span = Math.abs(ms);
  if (span < 2 * MINUTE_MS) return `${Math.round(span / SECOND_MS)} s`;
  if (span < 59.5 * MINUTE_MS) return `${Math.round(span / MINUTE_MS)} min`;
  if (span < 2 * DAY_MS) return `${Math.round(span / HOUR_MS)} h`;
  if (span < YEAR_MS - DAY_MS / 2) return plural(Math.round(span / DAY_MS), 'day');
  return plural(Math.round(span / YEAR_MS), 'year');
}

/** How long a request or one of its steps took: `0.4 ms`, `1,250 ms`. */
export function formatMs(ms: number): string {
  return `${ms < 10 ? Number(ms.toFixed(1)) : formatCount(Math.round(ms))} ms`;
}

/** `4 min ago`, `in 2 h`. */
export function formatRelative(atMs: number, nowMs: number): string {
  const ahead = atMs - nowMs;
  if (Math.abs(ahead) < SECOND_MS) return 'just now';
  return ahead > 0 ? `in ${formatDuration(ahead)}` : `${formatDuration(ahead)} ago`;
}

/** Decimal units, as file managers and browsers show them: `940 B`, `4.2 kB`, `13 MB`. */
export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let amount = bytes;
  let unit = 0;
  for (; amount >= 999.5 && unit < units.length - 1; unit++) amount /= 1000;
  return `${Number(amount.toFixed(unit > 0 && amount < 10 ? 1 : 0))} ${units[unit]}`;
}

/** The latest time that a Date can hold. */
const MAX_TIME_MS = 8.64e15;

export function isoTime(atMs: number | null): string | null {
  return atMs === null ? null : new Date(Math.max(-MAX_TIME_MS, Math.min(atMs, MAX_TIME_MS))).toISOString();
}
