import type { EntryRow, Explanation, Variant } from '../../../shared/contract/entries.ts';
import type { NearTwin } from '../../../shared/contract/traffic.ts';
import type { HeaderList } from '../../../shared/headers.ts';
import { isSecretName, maskHeaders, maskUrl } from '../../../shared/secrets.ts';
import { viewPost } from '../../content/stored-post.ts';
import { allMatching, urlIs } from '../../sources/queries.ts';
import type { CacheSource, SourceEntry } from '../../sources/source.ts';
import { selectorsOf } from '../../sources/variant-labels.ts';
import { curlCommand } from '../curl.ts';
import { explain } from '../explain/explain.ts';
import { explainForeign } from '../explain/foreign.ts';
import { maskRow } from '../masking.ts';
import { NearTwins } from '../misses/near-twins.ts';
import type { Handlers } from './handler.ts';

const MAX_VARIANTS = 200;

export const detailHandlers: Handlers<'entry'> = {
  async entry(workspace, { cache, id, reveal, shell }) {
    const open = workspace.cache(cache);
    const entry = await open.entry(id);
    const row = reveal ? entry.row : maskRow(entry.row);
    const { headers = [], requestHeaders = [], statusText = '', httpVersion = null } = entry.known;
    const show = (list: HeaderList): HeaderList => (reveal ? list : maskHeaders(list));
    const sent = await viewPost(entry.known, reveal);
    return {
      row,
      statusText,
      httpVersion,
      headers: show(headers),
      requestHeaders: show(requestHeaders),
      post: sent?.post ?? null,
      caveat: entry.caveat,
      hasSecrets:
        sent?.hasSecrets ||
        maskRow(entry.row).url !== entry.row.url ||
        [...headers, ...requestHeaders].some(([name]) => isSecretName(name)),
      isPinned: open.source.maintenance?.isPinned(row.id) ?? false,
      explanation: explainEntry(entry, open.source, workspace.options.now()),
      twin: await twinOf(entry, open.source),
      variants: await variantsOf(entry, open.source, reveal),
      request:
        entry.row.url === null
          ? null
          : {
              method: row.method ?? 'GET',
              url: maskUrl(entry.row.url),
              headers: requestHeaders.map(
                ([name, value]) => [name, isSecretName(name) ? '' : value] as const,
              ),
              body: sent?.curlData,
            },
      curl:
        row.url === null
          ? null
          : curlCommand(row.method ?? 'GET', row.url, requestHeaders, sent?.curlData, shell),
    };
  },
};

async function twinOf({ stored }: SourceEntry, { store }: CacheSource): Promise<NearTwin | null> {
  const twin = stored && store && (await new NearTwins(store).ofEntry(stored));
  return twin?.differences.length ? twin : null;
}

function explainEntry(entry: SourceEntry, source: CacheSource, nowMs: number): Explanation {
  const { row, response } = entry;
  if (row.problem === null && source.store === undefined) return explainForeign(entry, source.format, nowMs);
  return response ? explain(response, nowMs) : explainDamage(row, source);
}

function explainDamage({ problem }: EntryRow, { store }: CacheSource): Explanation {
  return {
    state: 'unknown',
    verdict: 'Damaged.',
    because: problem ?? '',
    next: null,
    arithmetic: null,
    timeline: null,
    advice: store ? [{ level: 'warning', text: 'It is never served. Re-fetch it or delete it.' }] : [],
  };
}

async function variantsOf(entry: SourceEntry, source: CacheSource, reveal: boolean): Promise<Variant[]> {
  const { id, url } = entry.row;
  const ids =
    url === null ? [] : await source.listIds({ ...allMatching(urlIs(url)), limit: MAX_VARIANTS }, {});
  const entries = await Promise.all([...new Set([...ids, id])].map((each) => source.entry(each)));
  return entries
    .filter((each) => each !== undefined)
    .filter(({ response }) => response?.requestBody === entry.response?.requestBody)
    .map(({ row, response }) => ({
      row: reveal ? row : maskRow(row),
      selectedBy: response ? selectorsOf(response, reveal) : [],
    }));
}
