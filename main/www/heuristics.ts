import type { Heuristic } from '../client/messages.ts';
import { atLeast } from '../client/request-defaults.ts';
import { directivesOf } from '../policy/cache-control.ts';
import { parseHttpDate } from '../policy/http-date.ts';

/** Keeps every page for `seconds`, whatever its headers say. */
function expiresAfter(seconds: number): Heuristic {
  atLeast(0, 'seconds', seconds);
  return () => seconds;
}

/** Keeps a page whose server gives it no lifetime for a `fraction` of the time since it last changed. */
function lastModified(fraction = 0.1): Heuristic {
  atLeast(0, 'fraction', fraction);
  return ({ headers, nowMs }) => {
    const modifiedMs = parseHttpDate(headers.get('last-modified') ?? undefined, nowMs);
    if (modifiedMs === undefined || statesLifetime(headers)) return undefined;
    const dateMs = parseHttpDate(headers.get('date') ?? undefined, nowMs) ?? nowMs;
    return (Math.max(0, dateMs - modifiedMs) / 1000) * fraction;
  };
}

function statesLifetime(headers: Headers): boolean {
  const directives = directivesOf([...headers]);
  return headers.has('expires') || ['max-age', 'no-cache', 'no-store'].some((name) => directives.has(name));
}

/** Leaves everything to the HTTP rules. */
const none: Heuristic = () => undefined;

/** Ways to decide how long a session keeps a page. */
export const heuristics = { expiresAfter, lastModified, none } as const;
