import { DAY_MS } from '../format.ts';

const MS_PER_UNIT = unitTable([
  [1, 'ms'],
  [1000, 's sec secs second seconds'],
  [60_000, 'm min mins minute minutes'],
  [3_600_000, 'h hr hrs hour hours'],
  [DAY_MS, 'd day days'],
  [7 * DAY_MS, 'w week weeks'],
  [365 * DAY_MS, 'y year years'],
]);

const BYTES_PER_UNIT = unitTable([
  [1, 'b'],
  [1e3, 'k kb'],
  [1e6, 'm mb'],
  [1e9, 'g gb'],
  [2 ** 10, 'kib'],
  [2 ** 20, 'mib'],
  [2 ** 30, 'gib'],
]);

function unitTable(rows: [factor: number, names: string][]): Map<string, number> {
  return new Map(rows.flatMap(([factor, names]) => names.split(' ').map((name) => [name, factor])));
}

function parseQuantity(text: string, units: Map<string, number>): number | undefined {
  const [, digits, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  const amount = Math.round(Number(digits) * (units.get(unit) ?? Number.NaN));
  return Number.isSafeInteger(amount) ? amount : undefined;
}

/** `90s`, `2d` or `1h30m` in milliseconds. Any number but 0 needs a unit. */
export function parseDuration(text: string): number | undefined {
  if (text === '0') return 0;
  let totalMs = 0;
  for (const part of text.trim().split(/(?<=[a-z]) ?(?=\d)/i)) {
    const ms = parseQuantity(part, MS_PER_UNIT);
    if (ms === undefined) return undefined;
    totalMs += ms;
  }
  return totalMs;
}

/** `512`, `1.5mb` or `64KiB` in bytes. `kb` is 1,000 bytes, as in the sizes that are shown. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(/\d$/.test(text) ? `${text}b` : text, BYTES_PER_UNIT);
}
