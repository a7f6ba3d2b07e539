import type { Variant } from '../../shared/contract/entries.ts';
import { getHeader } from '../../shared/headers.ts';
import { isSecretName, MASK } from '../../shared/secrets.ts';
import type { StoredResponse } from '../policy/model.ts';
import { varyNames } from '../policy/variants.ts';
import type { Entry } from '../store/store.ts';

/** What a request must send to get `response`. Credentials keep responses apart even where Vary does not name them. */
export function selectorsOf(
  { headers, requestHeaders }: StoredResponse,
  reveal: boolean,
): Variant['selectedBy'] {
  const credentials = requestHeaders.map(([name]) => name.toLowerCase()).filter(isSecretName);
  return [...new Set([...varyNames(headers), ...credentials])].map((name) => {
    const value = getHeader(requestHeaders, name) ?? null;
    return { name, value: value !== null && !reveal && isSecretName(name) ? MASK : value };
  });
}

/** What tells `entry` from the `others` of its URL, in a few words. A secret shows as the end of its fingerprint. */
export function variantLabel(entry: Entry, others: readonly Entry[]): string | undefined {
  const differs = (traitOf: (each: Entry) => unknown): boolean =>
    others.some((other) => traitOf(other) !== traitOf(entry));
  const headers = selectorsOf(entry, true)
    .filter(({ name }) => differs(({ requestHeaders }) => getHeader(requestHeaders, name)))
    .map(({ name, value }) =>
      value === null ? `no ${name}` : `${name}: ${isSecretName(name) ? `#${value.slice(-4)}` : value}`,
    );
  const traits = [
    ...headers,
    entry.forced && differs(({ forced }) => forced?.kind) && 'kept',
    entry.status === 206 && 'a part',
    entry.requestBody !== undefined && `body #${entry.key.slice(-4)}`,
  ];
  return traits.filter(Boolean).join(', ') || (differs(({ identity }) => identity) ? 'anonymous' : undefined);
}
