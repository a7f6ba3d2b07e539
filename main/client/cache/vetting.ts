import { firstHeader, toWebHeaders } from '../../../shared/headers.ts';
import type { Reason } from '../../../shared/reasons.ts';
import { decodeText } from '../../content/charset.ts';
import { isEnvelope, isSoapFault } from '../../content/soap.ts';
import type { StoredResponse } from '../../policy/model.ts';
import { isPageStatus } from '../../policy/statuses.ts';
import type { Entry, NewEntry } from '../../store/store.ts';
import type { Awaitable } from '../../store/throttle-log.ts';
import { readAll } from '../body.ts';
import { contentCodings, decodeBody } from '../decoding/decoding.ts';
import type { Page, PipelineRequest } from '../messages.ts';
import type { CachePlan } from './plan.ts';

// What only a response's body can say about whether it is worth keeping.

/** A larger body is taken on trust, rather than held in memory. */
export const MAX_VETTED_BYTES = 8 * 1024 * 1024;

/** Gives the objection to a body as it was sent, if there is one. */
export type Vet = (encoded: Buffer) => Promise<Reason | undefined>;

type Check = (page: Page) => Awaitable<string | false>;

/** The checks of the user and of SOAP, which a stored page has to pass as well. */
function pageChecks(
  { cache, body }: PipelineRequest,
  { badText }: CachePlan,
  response: StoredResponse,
): Check[] {
  const checks: Check[] = [];
  if (!isPageStatus(response.status) || response.isEdited) return checks;
  if (badText)
    checks.push(
      (page) =>
        page.text().toLowerCase().includes(badText.toLowerCase()) &&
        `it has the text “${badText}”, which a rule marks as bad`,
    );
  if (response.forced?.kind === 'post') {
    const isSoap = (): boolean => Buffer.isBuffer(body) && isEnvelope(decodeText(body, undefined));
    checks.push((page) =>
      isSoapFault(page.body, page.headers.get('content-type') ?? undefined)
        ? 'the reply is a SOAP fault'
        : isSoap() && !isEnvelope(page.text()) && 'the reply is no SOAP envelope',
    );
  }
  const { keepIf } = cache;
  if (keepIf) checks.push(async (page) => !(await keepIf(page)) && 'keepIf has refused it');
  return checks;
}

/** For a response from the store. `undefined` if nothing is to be checked, which is usual. */
export function vetStored(request: PipelineRequest, plan: CachePlan, entry: Entry): Vet | undefined {
  const checks = pageChecks(request, plan, entry);
  return checks.length === 0 ? undefined : vetWith(checks, request, entry);
}

/** For a response from the origin. One that would replace another must at least decode, and not be empty. */
export function vetNew(
  request: PipelineRequest,
  plan: CachePlan,
  entry: NewEntry,
  replaced: Entry | undefined,
): Vet | undefined {
  const checks = pageChecks(request, plan, entry);
  if (replaced?.forced && isPageStatus(replaced.status) && replaced.size > 0 && isPageStatus(entry.status))
    checks.unshift(
      ({ body }) => body.every((byte) => byte <= 0x20) && 'it is empty, and the stored page is not',
    );
  const mustDecode = replaced !== undefined && contentCodings(entry.headers).length > 0;
  return checks.length === 0 && !mustDecode ? undefined : vetWith(checks, request, entry);
}

function vetWith(
  checks: readonly Check[],
  { url }: PipelineRequest,
  { status, headers }: StoredResponse,
): Vet {
  return async (encoded) => {
    // A copy, since the caller's predicate could write to bytes that are about to be stored.
    const body = Buffer.from(await readAll(decodeBody(encoded, contentCodings(headers))));
    const text = (): string => decodeText(body, firstHeader(headers, 'content-type'));
    const page = { url: url.href, status, headers: toWebHeaders(headers), body, text };
    for (const check of checks) {
      const why = await check(page);
      if (why) return { code: 'bad-page', why };
    }
    return undefined;
  };
}
