const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const TIME = String.raw`(?<hour>[01]\d|2[0-3]):(?<minute>[0-5]\d):(?<second>[0-5]\d|60)`;

/** IMF-fixdate, RFC 850 and asctime (RFC 9110 §5.6.7), in any letter case (RFC 9111 §4.2). */
const FORMATS = [
  String.raw`[a-z]{3}, (?<day>\d\d) (?<month>[a-z]{3}) (?<year>\d{4}) ${TIME} GMT`,
  String.raw`[a-z]{6,9}, (?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d\d) ${TIME} GMT`,
  String.raw`[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \d]\d) ${TIME} (?<year>\d{4})`,
].map((format) => new RegExp(`^${format}$`, 'i'));

/**
 * Unix milliseconds, or `undefined` for anything but an HTTP date. `Date.parse` would not do:
 * it reads `Expires: 0` as the year 2000. `nowMs` gives a two-digit year its century.
 */
export function parseHttpDate(text: string | undefined, nowMs: number): number | undefined {
  if (text === undefined) return undefined;
  for (const format of FORMATS) {
    const parts = format.exec(text.trim())?.groups;
    if (parts !== undefined) return toUnixMs(parts, nowMs);
  }
  return undefined;
}

function toUnixMs(parts: Record<string, string>, nowMs: number): number | undefined {
  const { year = '', month = '', day, hour, minute, second } = parts;
  const monthIndex = MONTHS.indexOf(month.toLowerCase());
  const midnight = new Date(Date.UTC(fullYear(year, nowMs), monthIndex, Number(day)));
  if (midnight.getUTCMonth() !== monthIndex) return undefined;
  return midnight.getTime() + ((Number(hour) * 60 + Number(minute)) * 60 + Number(second)) * 1000;
}

/** A two-digit year lies at most 50 years ahead. */
function fullYear(digits: string, nowMs: number): number {
  if (digits.length === 4) return Number(digits);
  const latest = new Date(nowMs).getUTCFullYear() + 50;
  return latest - ((latest - Number(digits)) % 100);
}
