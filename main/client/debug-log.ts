import { messageOf } from '../../shared/errors.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { oneLine } from '../../shared/printable.ts';
import type { EventListener, HttpEvent } from './events.ts';

/** Writes events to stderr: a line for each at level 1, and their headers too at level 2. */
export function debugLog(level: number): EventListener {
  return (event) => {
    const lines = describe(event).slice(0, level >= 2 ? undefined : 1);
    process.stderr.write(`${lines.map(oneLine).join('\n')}\n`);
  };
}

function describe(event: HttpEvent): string[] {
  switch (event.type) {
    case 'request':
      return [`> ${event.method} ${event.url}`, ...headerLines('>', event.headers)];
    case 'response':
      return [
        `< HTTP/${event.httpVersion} ${event.status} ${event.reason} (${Math.round(event.ms)} ms)`,
        ...headerLines('<', event.headers),
      ];
    case 'failure':
      return [`! ${messageOf(event.error)}`];
    case 'cache':
      return [`* ${event.cache} ${event.url}: ${event.reason.text} ${event.storage?.text ?? ''}`.trimEnd()];
  }
}

function headerLines(mark: string, headers: HeaderList): string[] {
  return headers.map(([name, value]) => `${mark} ${name}: ${value}`);
}
