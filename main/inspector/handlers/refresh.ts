import type { ResponseDiff } from '../../../shared/contract/bodies.ts';
import type { Input } from '../../../shared/contract/calls.ts';
import type { NeededSecret, RefreshReport, RefreshResult } from '../../../shared/contract/requests.ts';
import { CachescopeError, toFailure } from '../../../shared/errors.ts';
import { firstHeader } from '../../../shared/headers.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { discard } from '../../client/body.ts';
import type { PipelineRequest, PipelineResponse } from '../../client/messages.ts';
import type { Pipeline } from '../../client/pipeline.ts';
import type { GivenSecret } from '../../client/replay.ts';
import { replayRequest, secretNamesOf } from '../../client/replay.ts';
import { diffHeaders } from '../../content/diff.ts';
import { isFailedAttempt } from '../../policy/statuses.ts';
import { headersToStore } from '../../policy/storability.ts';
import { TimeSlicer } from '../../progress.ts';
import { allMatching, filterFor } from '../../sources/queries.ts';
import type { SourceEntry } from '../../sources/source.ts';
import { summarise } from '../../store/summary.ts';
import type { Digest } from '../digests.ts';
import { diffDigests, digestOf, digestOfEntry } from '../digests.ts';
import { maskRow } from '../masking.ts';
import type { OpenCache } from '../open-cache.ts';
import type { Handlers } from './handler.ts';

const PARALLEL_REQUESTS = 4;
const MAX_RESULTS = 200;

export const refreshHandlers: Handlers<'refresh' | 'neededSecrets'> = {
  async neededSecrets(workspace, { cache, selection }, { signal }) {
    const source = workspace.cache(cache).ableTo('fetch');
    const ids = await source.listIds(allMatching(filterFor(selection)), { signal });
    const slicer = new TimeSlicer({ signal }, ids.length);
    const needed = new Map<string, NeededSecret>();
    for (const [done, id] of ids.entries()) {
      await slicer.step(done);
      const response = (await source.entry(id))?.response;
      if (response === undefined || response.isEdited) continue;
      const { origin } = new URL(response.url);
      for (const name of secretNamesOf(response)) {
        const key = `${origin} ${name.toLowerCase()}`;
        needed.set(key, { origin, name, count: (needed.get(key)?.count ?? 0) + 1 });
      }
    }
    return [...needed.values()];
  },

  async refresh(workspace, { cache, selection, how, secrets = [] }, { signal, onProgress }) {
    const open = workspace.cache(cache);
    const ids = await open.ableTo('fetch').listIds(allMatching(filterFor(selection)), { signal });
    const options = { how, secrets, signal, withDiff: ids.length === 1 };
    const journal = open.source.past?.journal('refetch');
    const counts: RefreshReport['counts'] = { unchanged: 0, changed: 0, gone: 0, failed: 0 };
    const results: Record<RefreshResult['outcome'], RefreshResult[]> = {
      failed: [],
      changed: [],
      gone: [],
      unchanged: [],
    };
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
        const kept = results[result.outcome];
        if (kept.length < MAX_RESULTS) kept.push(result);
        done++;
        onProgress?.({ done, total: ids.length });
      }
    }

    await Promise.all(Array.from({ length: PARALLEL_REQUESTS }, takeTurns));
    return {
      counts,
      results: Object.values(results).flat().slice(0, MAX_RESULTS),
      undo: (await journal?.finish())?.undo ?? null,
    };
  },
};

interface RefreshOptions {
  how: Input<'refresh'>['how'];
  secrets: readonly GivenSecret[];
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
  { how, secrets, withDiff, signal }: RefreshOptions,
): Promise<Verdict & Pick<RefreshResult, 'diff'>> {
  const pipeline = cache.pipeline();
  const request = { ...requestFor(pipeline, entry, how, secrets), signal };
  // Read first: the new response takes its place. An old body that cannot be read counts as changed.
  const before = await digestOfEntry(entry);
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
  const storedAs = response.outcome.entry?.id ?? entry.row.id;
  if (storedAs !== entry.row.id && secrets.length > 0)
    verdict.summary += ` It is stored as entry ${storedAs}, since the credentials are not the earlier ones.`;
  return { ...verdict, diff: withDiff ? await diff(entry, before, response, after) : null };
}

function requestFor(
  pipeline: Pipeline,
  { row, response }: SourceEntry,
  how: RefreshOptions['how'],
  secrets: readonly GivenSecret[],
): PipelineRequest {
  if (response !== undefined)
    return replayRequest(pipeline, response, how === 'revalidate' ? 'no-cache' : 'reload', secrets);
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
