import { CachescopeError } from '../../shared/errors.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { isToken } from '../../shared/headers.ts';

/** Reads headers as they are typed or pasted: `Name: value`, one a line. */
export function parseHeaderText(text: string): [string, string][] {
  return text.split('\n').flatMap((line, index): [string, string][] => {
    if (line.trim() === '') return [];
    const colon = line.indexOf(':');
    const name = line.slice(0, Math.max(0, colon)).trim();
    if (isToken(name)) return [[name, line.slice(colon + 1).trim()]];
    throw new CachescopeError(
      'INVALID_INPUT',
      `Line ${index + 1} of the headers is not a header. Write it as “Name: value”.`,
    );
  });
}

export function formatHeaderText(headers: HeaderList): string {
  return headers.map(([name, value]) => `${name}: ${value}`).join('\n');
}
