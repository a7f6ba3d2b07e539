export type Header = readonly [name: string, value: string];

/** Header lines as they were sent: in order, with their letter case and their repeats. */
export type HeaderList = readonly Header[];

/** Whether `name` is the header `lowerName`. The length check spares most names a lower-casing. */
function isNamed(name: string, lowerName: string): boolean {
  return name.length === lowerName.length && name.toLowerCase() === lowerName;
}

/** Every line of one header, joined by commas (RFC 9110 §5.3). */
export function getHeader(headers: HeaderList, lowerName: string): string | undefined {
  let joined: string | undefined;
  for (const [name, value] of headers) {
    if (isNamed(name, lowerName)) joined = joined === undefined ? value : `${joined}, ${value}`;
  }
  return joined;
}

/** The first line of a header whose value is not a list, such as Date or Location. */
export function firstHeader(headers: HeaderList, lowerName: string): string | undefined {
  return headers.find(([name]) => isNamed(name, lowerName))?.[1];
}

export function headerValues(headers: HeaderList, lowerName: string): string[] {
  return headers.filter(([name]) => isNamed(name, lowerName)).map(([, value]) => value);
}

export function hasHeader(headers: HeaderList, lowerName: string): boolean {
  return firstHeader(headers, lowerName) !== undefined;
}

export function withoutHeaders(headers: HeaderList, lowerNames: readonly string[]): HeaderList {
  return headers.filter(([name]) => !lowerNames.includes(name.toLowerCase()));
}

export function withHeader(headers: HeaderList, name: string, value: string): HeaderList {
  return [...withoutHeaders(headers, [name.toLowerCase()]), [name, value]];
}

/** The lower-cased members of a comma-separated list of tokens, such as Vary or Content-Encoding. */
export function tokenList(value: string | undefined): string[] {
  if (value === undefined) return [];
  return value
    .split(',')
    .map((token) => token.trim().toLowerCase())
    .filter((token) => token !== '');
}

/** `Text/HTML; charset=utf-8` gives `text/html`. */
export function mediaType(contentType: string | null | undefined): string {
  return contentType?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
}

export function isToken(text: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(text);
}
