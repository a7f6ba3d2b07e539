import { createHash } from 'node:crypto';
import type { ResponseDiff } from '../../../shared/contract/bodies.ts';
import type { Input } from '../../../shared/contract/calls.ts';
import type { RefreshReport, RefreshResult } from '../../../shared/contract/requests.ts';
import { CachescopeError, toFailure } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/format.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { discard, toStream } from '../../client/body.ts';
import { decodeBody } from '../../client/decoding/decoding.ts';
import type { PipelineRequest, PipelineResponse } from '../../client/messages.ts';
import type { Pipeline } from '../../client/pipeline.ts';
import { replayRequest } from '../../client/replay.ts';
import { Content } from '../../content/content.ts';
import { diffBodies, diffHeaders } from '../../content/diff.ts';
import { isFailedAttempt } from '../../policy/statuses.ts';
import { headersToStore } from '../../policy/storability.ts';
import { TimeSlicer } from '../../progress.ts';
import { allMatching, filterFor } from '../../sources/queries.ts';
import type { SourceEntry } from '../../sources/source.ts';
import type { Body } from '../../store/store.ts';
import { summarise } from '../../store/summary.ts';
import { maskRow } from '../masking.ts';
import type { OpenCache } from '../open-cache.ts';
import type { Handlers } from './handler.ts';

const PARALLEL_REQUESTS = 4;
const MAX_RESULTS = 200;

export const refreshHandlers: Handlers<'refresh'> = {
  async refresh(workspace, { cache, selection, how }, { signal, onProgress }) {
    const open = workspace.cache(cache);
    const ids = await open.ableTo('fetch').listIds(allMatching(filterFor(selection)), { signal });
    const options = { how, signal, withDiff: ids.length === 1 };
    const journal = open.source.past?.journal('refetch');
    const counts: RefreshReport['counts'] = { unchanged: 0, changed: 0, gone: 0, failed: 0 };
    const failures: RefreshResult[] = [];
    const others: RefreshResult[] = [];
    // Entries that are refused take no network turn, so a run of them would otherwise hold the thread.
    const slicer = new TimeSlicer({}, ids.length);
    const queue = ids.values();
    let done = 0;

    async function takeTurns(): Promise<void> {
      for (const id of queue) {
        await slicer.step(done);
        if (signal?.aborted) return;
        const refresh = (): Promise<RefreshResult> => refreshEntry(open, id, options);
        const result = await (journal?.around(id, refresh) ?? refresh());
        if (result.outcome === 'failed' && signal?.aborted) return;
        counts[result.outcome]++;
        const kept = result.outcome === 'failed' ? failures : others;
        if (kept.length < MAX_RESULTS) kept.push(result);
        done++;
        onProgress?.({ done, total: ids.length });
      }
    }

    await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, takeTurns));
    return {
      counts,
      results: [...failures, ...others].slice(0, MAX_RESULTS),
      undo: (await journal?.finish())?.undo ?? null,
    };
  },
};

interface RefreshOptions {
  how: Input<'refresh'>['how'];
  withDiff: boolean;
  signal: AbortSignal | undefined;
}

type Verdict = Pick<RefreshResult, 'outcome' | 'summary'>;

/** Asks the origin about one entry. A failure is a result like any other, so that the rest go on. */
async function refreshEntry(cache: OpenCache, id: string, options: RefreshOptions): Promise<RefreshResult> {
  const entry = await cache.source.entry(id);
  if (entry === undefined) {
    return { id, url: null, outcome: 'gone', summary: 'It was deleted before its turn came.', diff: null };
  }
  const { url } = maskRow(entry.row);
  try {
    return { id, url, ...(await askOrigin(cache, entry, options)) };
  } catch (error) {
    const { message } = toFailure(error);
    const verdict: Verdict = (await cache.source.entry(id))
      ? { outcome: 'failed', summary: message }
      : { outcome: 'gone', summary: `The entry was dropped. ${message}` };
    return { id, url, ...verdict, diff: null };
  }
}

async function askOrigin(
  cache: OpenCache,
  entry: SourceEntry,
  { how, withDiff, signal }: RefreshOptions,
): Promise<Verdict & Pick<RefreshResult, 'diff'>> {
  const pipeline = cache.pipeline();
  const request = { ...requestFor(pipeline, entry, how), signal };
  // Read first: the new response takes its place. An old body that cannot be read counts as changed.
  const before = await entry
    .readBody()
    .then((body) => digestOf(decodeBody(body, entry.codings, Infinity), entry.contentType))
    .catch(() => undefined);
  const response = await pipeline.send(request);
  const isKept = async (): Promise<boolean> => (await cache.source.entry(entry.row.id)) !== undefined;

  if (response.outcome.status === 'revalidated') {
    discard(response.body);
    return { ...afterRevalidation(await isKept()), diff: null };
  }
  const after = await digestOf(
    pipeline.decode(response, Infinity),
    firstHeader(response.headers, 'content-type'),
  );
  if (response.outcome.entry === undefined && (await isKept()))
    return { ...afterFailure(response), diff: null };

  const verdict = afterNewResponse(entry, response, before?.hash === after.hash);
  return { ...verdict, diff: withDiff ? await diff(entry, before, response, after) : null };
}

/** A decoded body, read as a stream. Only one that is small enough to compare line by line is kept. */
interface Digest {
  hash: string;
  size: number;
  content: Content | undefined;
}

async function digestOf(body: Body, contentType: string | undefined): Promise<Digest> {
  const hash = createHash('sha256');
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of toStream(body)) {
    hash.update(chunk);
    size += chunk.length;
    if (size <= MAX_COMPARED_BYTES) chunks.push(chunk);
  }
  const content = size <= MAX_COMPARED_BYTES ? new Content(Buffer.concat(chunks), contentType) : undefined;
  return { hash: hash.digest('hex'), size, content };
}

const MAX_COMPARED_BYTES = 16_000_000;

function requestFor(
  pipeline: Pipeline,
  { row, response }: SourceEntry,
  how: RefreshOptions['how'],
): PipelineRequest {
  if (response !== undefined)
    return replayRequest(pipeline, response, how === 'revalidate' ? 'no-cache' : 'reload');
  if (row.url === null) throw new CachescopeError('NOT_SUPPORTED', 'The cache does not record its URL.');
  // Of a damaged entry, only the URL is left.
  return pipeline.prepare(row.url, { cacheMode: 'reload', followRedirects: false });
}

function afterRevalidation(isKept: boolean): Verdict {
  return isKept
    ? {
        outcome: 'unchanged',
        summary: 'The origin answered 304 Not Modified, so the stored body still holds.',
      }
    : {
        outcome: 'gone',
        summary: 'The origin answered 304, but no longer allows storing, so the entry was dropped.',
      };
}

function afterFailure(response: PipelineResponse): Verdict {
  const why = isFailedAttempt(response.status) ? '' : whyNotStored(response);
  return { outcome: 'failed', summary: `${answered(response)}, so the stored response was kept.${why}` };
}

function afterNewResponse({ row }: SourceEntry, response: PipelineResponse, isSameBody: boolean): Verdict {
  const stored = response.outcome.entry;
  if (stored === undefined) {
    return {
      outcome: 'gone',
      summary: `${answered(response)}, and the entry was dropped.${whyNotStored(response)}`,
    };
  }
  const changed = (summary: string): Verdict => ({ outcome: 'changed', summary });
  const { redirectsTo } = summarise(stored);
  if (stored.status !== row.status)
    return changed(`The status changed from ${row.status} to ${stored.status}.`);
  if (redirectsTo !== row.redirectsTo)
    return changed(`It now redirects to ${maskUrl(redirectsTo ?? 'nowhere')}.`);
  if (!isSameBody) return changed('The origin sent a different body.');
  return {
    outcome: 'unchanged',
    summary: `The origin sent the same ${redirectsTo ? 'redirect' : 'body'} again.`,
  };
}

function answered({ status, statusText }: PipelineResponse): string {
  return `The origin answered ${status} ${statusText}`.trimEnd();
}

function whyNotStored({ outcome }: PipelineResponse): string {
  return outcome.storage ? ` ${stateReason(outcome.storage).text}` : '';
}

async function diff(
  { row, response: old }: SourceEntry,
  before: Digest | undefined,
  { status, headers }: PipelineResponse,
  after: Digest,
): Promise<ResponseDiff> {
  return {
    status: { before: row.status, after: status },
    headers: await diffHeaders(old?.headers ?? [], headersToStore(headers, 'private')),
    body: await diffDigests(before, after),
  };
}

async function diffDigests(before: Digest | undefined, after: Digest): Promise<ResponseDiff['body']> {
  if (before === undefined) return { changed: true, summary: 'The old body could not be read.', lines: [] };
  if (before.content && after.content) return diffBodies(before.content, after.content);
  const changed = before.hash !== after.hash;
  const sizes = `${formatBytes(before.size)} before, and ${formatBytes(after.size)} now`;
  return {
    changed,
    summary: changed ? `It is too large to compare: ${sizes}.` : 'The body is the same.',
    lines: [],
  };
}
