import type { Difference } from '../../../shared/contract/traffic.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { isSecretName } from '../../../shared/secrets.ts';
import { shellQuote } from '../../../shared/shell.ts';
import { changedCookies } from '../../client/cache/identity.ts';
import { fieldDigests } from '../../client/cache/post-key.ts';
import type { CacheRequest, StoredResponse } from '../../policy/model.ts';
import { select } from '../../policy/selection.ts';
import type { Query } from './query.ts';
import { changedNames, isCredential, valuesOf } from './query.ts';

// The ways in which a request can differ from a near twin, each in words and with its remedy.

const MAX_NAMES = 5;

function listed(one: string, names: string[]): string {
  const shown = names
    .slice(0, MAX_NAMES)
    .map((name) => `“${name}”`)
    .join(', ');
  return `the ${one}${names.length === 1 ? '' : 's'} ${shown}${names.length > MAX_NAMES ? ' and more' : ''}`;
}

function changes(one: string, names: string[]): string {
  return `${listed(one, names)} ${names.length === 1 ? 'differs' : 'differ'}`;
}

function flags(flag: string, names: string[]): string {
  return names.map((name) => `${flag} ${shellQuote(name)}`).join(' ');
}

export function inParameters(names: string[], now: Query, stored: Query): Difference {
  const [name = ''] = names;
  const show = (query: Query): string => valuesOf(query, name) ?? 'absent';

  const cause = changes('query parameter', names);
  if (names.some(isCredential)) return { kind: 'credential', names, cause, remedy: SAME_CREDENTIALS };
  return {
    kind: 'parameter',
    names,
    cause,
    remedy: `If it does not change the page, ignore it with a rule, or with run ${flags('--ignore-param', names)}.`,
    values: names.length === 1 && !isSecretName(name) ? { now: show(now), stored: show(stored) } : undefined,
    ignore: { ignoreParams: names },
  };
}

export function inOrder(now: Query, stored: Query): Difference {
  const show = (query: Query): string => query.map(([name]) => name).join(', ');
  return {
    kind: 'order',
    names: now.map(([name]) => name),
    cause: 'the query parameters are in another order',
    remedy: 'Have the program send them in a fixed order.',
    values: { now: show(now), stored: show(stored) },
  };
}

export function inBody(fields: HeaderList | undefined, { requestBody = '' }: StoredResponse): Difference {
  const stored = fieldDigests(Buffer.from(requestBody, 'base64'));
  const names = fields && stored ? changedNames(fields, stored) : [];
  return {
    kind: 'body',
    names,
    cause: names.length === 0 ? 'the POST body differs' : `in the POST body, ${changes('field', names)}`,
    remedy:
      'A reply is reused only for an equal body. If it is meant to be the same, leave out what changes.',
  };
}

const SAME_CREDENTIALS = 'Responses are kept apart by credentials, so send the same ones each time.';

/** What else keeps `stored` from answering `asked`, by the policy's own verdict. */
export function inHeaders(asked: CacheRequest, stored: StoredResponse): Difference[] {
  const verdict = select(asked, [asked.offline ? { ...stored, forced: undefined } : stored]);
  if (!('reason' in verdict)) return [];
  const { reason } = verdict;
  if (reason.code === 'kept-against-headers') {
    return [
      {
        kind: 'kept',
        names: [],
        cause: 'it was kept by aggressive caching, which this request does not use',
        remedy: 'Add --aggressive, or a rule for it.',
      },
    ];
  }
  const header = reason.code === 'vary-mismatch' ? String(reason.header) : undefined;
  if (reason.code === 'vary-mismatch' && header !== undefined && !isSecretName(header)) {
    return [
      {
        kind: 'vary',
        names: [header],
        cause: `the header “${header}” differs, and the response varies on it`,
        remedy: 'Have the program send the same value each time.',
        values: { now: String(reason.now), stored: String(reason.stored) },
      },
    ];
  }
  if (reason.code !== 'other-credentials' && header === undefined) return [];

  const secrets = (headers: HeaderList): HeaderList =>
    headers.filter(([name]) => isSecretName(name)).map(([name, value]) => [name.toLowerCase(), value]);
  const credentials = changedNames(secrets(asked.headers), secrets(stored.requestHeaders)).filter(
    (name) => name !== 'cookie',
  );
  const cookies = changedCookies(asked, stored);
  if (credentials.length > 0 || cookies.length === 0) {
    const cause = credentials.length > 0 ? changes('credential', credentials) : 'the identity differs';
    return [{ kind: 'credential', names: credentials, cause, remedy: SAME_CREDENTIALS }];
  }
  if (!asked.cookies?.some(([name]) => cookies.includes(name))) {
    const cause = `it was kept for ${listed('cookie', cookies)}, which this request lacks or now ignores`;
    return [
      {
        kind: 'cookie',
        names: cookies,
        cause,
        remedy: 'The next request like this one can use the new copy.',
      },
    ];
  }
  return [
    {
      kind: 'cookie',
      names: cookies,
      cause: changes('cookie', cookies),
      remedy: `For a login, give the session a name with run --identity NAME. If it does not change the page, ignore it with a rule, or with run ${flags('--ignore-cookie', cookies)}.`,
      ignore: { ignoreCookies: cookies },
    },
  ];
}
