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
  for (const header of headers) {
    if (isNamed(header[0], lowerName)) joined = joined === undefined ? header[1] : `${joined}, ${header[1]}`;
  }
  return joined;
}

/** The first line of a header whose value is not a list, such as Date or Location. */
export function firstHeader(headers: HeaderList, lowerName: string): string | undefined {
  for (const header of headers) if (isNamed(header[0], lowerName)) return header[1];
  return undefined;
}

export function headerValues(headers: HeaderList, lowerName: string): string[] {
  return headers.filter(([name]) => isNamed(name, lowerName)).map(([, value]) => value);
}

export function hasHeader(headers: HeaderList, lowerName: string): boolean {
  return firstHeader(headers, lowerName) !== undefined;
}

export function withoutHeaders(headers: HeaderList, lowerNames: readonly string[]): HeaderList {
  return headers.filter((header) => !lowerNames.some((lowerName) => isNamed(header[0], lowerName)));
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

/** Names and values in turn, the form in which Node and undici keep their order. `flat()` is many times slower. */
export function flatten(headers: HeaderList): string[] {
  const flat: string[] = [];
  for (const [name, value] of headers) flat.push(name, value);
  return flat;
}

export function unflatten(flat: readonly string[]): Header[] {
  const headers: Header[] = [];
  for (let index = 0; index < flat.length; index += 2)
    headers.push([flat[index] ?? '', flat[index + 1] ?? '']);
  return headers;
}

/** `over`, and those of `under` whose names it lacks. */
export function overlay(under: HeaderList, over: HeaderList): HeaderList {
  return over.length === 0
    ? under
    : [...under.filter(([name]) => !hasHeader(over, name.toLowerCase())), ...over];
}

/** With a space for each character that a header or a reason phrase may not have. */
export function withoutControls(text: string): string {
  return text.replace(/[^\t\x20-\x7e\x80-\xff]/g, ' ');
}

/** An imported entry may have lines that `Headers` refuses. */
export function toWebHeaders(headers: HeaderList): Headers {
  const valid = headers.filter(([name]) => isToken(name));
  return new Headers(valid.map(([name, value]) => [name, value.replace(/[\0\r\n\u0100-\uffff]/g, ' ')]));
}
