import type { Explanation } from '../../../shared/contract/entries.ts';
import { formatDuration, formatRelative } from '../../../shared/format.ts';
import { stateReason } from '../../../shared/reasons.ts';
import { decideStorage } from '../../policy/storability.ts';
import type { SourceEntry } from '../../sources/source.ts';
import { explain } from './explain.ts';

const NO_WORKING = { next: null, arithmetic: null, timeline: null };

/** What the HTTP rules make of another tool's entry, which that tool need not follow. */
export function explainForeign(entry: SourceEntry, tool: string, nowMs: number): Explanation {
  const { toolExpiry, forPolicy, hasBody } = entry;
  const explanation = byRules(entry, nowMs);
  const caveats = entry.caveat === undefined ? [] : [{ level: 'warning' as const, text: entry.caveat }];
  if (isNpmTarball(entry))
    return {
      state: entry.row.state,
      verdict: 'npm uses it at any age.',
      because: `npm finds a tarball by its hash, without asking the registry. By the HTTP rules: ${explanation.verdict}`,
      ...NO_WORKING,
      advice: caveats,
    };

  const notes = [
    ...(forPolicy ? [`This is what the HTTP rules say. ${tool} may follow rules of its own.`] : []),
    ...(hasBody || entry.row.redirectsTo ? [] : ['The body was not kept.']),
  ];
  const hasToolExpired =
    typeof toolExpiry === 'number' && toolExpiry <= nowMs && explanation.state !== 'stale';
  const isKeptLonger =
    typeof toolExpiry === 'number' && entry.row.state === 'fresh' && explanation.state !== 'fresh';
  return {
    ...explanation,
    ...(isKeptLonger && {
      verdict: `Fresh for another ${formatDuration(toolExpiry - nowMs)}.`,
      because: `${tool}’s own record says so. By the HTTP rules: ${explanation.verdict}`,
      ...NO_WORKING,
    }),
    ...(hasToolExpired && {
      verdict: `Expired ${formatRelative(toolExpiry, nowMs)}.`,
      because: `${tool}’s own record says so. By the HTTP rules: ${explanation.verdict}`,
      next: null,
    }),
    state: entry.row.state,
    advice: [...caveats, ...notes.map((text) => ({ level: 'note' as const, text })), ...explanation.advice],
    toolExpiry:
      toolExpiry === undefined ? undefined : { at: toolExpiry === 'never' ? null : toolExpiry, tool },
  };
}

function isNpmTarball({ row }: SourceEntry): boolean {
  return Boolean(row.url?.endsWith('.tgz') && row.package?.includes('@', 1));
}

function byRules({ forPolicy }: SourceEntry, nowMs: number): Explanation {
  if (forPolicy === undefined) {
    const because = 'This format does not record the headers and the time that the HTTP rules go by.';
    return { state: 'unknown', verdict: 'No verdict by the HTTP rules.', because, ...NO_WORKING, advice: [] };
  }
  const { action, reason } = decideStorage(forPolicy);
  if (action === 'store') return explain(forPolicy, nowMs, { isTimed: false });
  return {
    state: 'stale',
    verdict: 'An HTTP cache would not keep it.',
    because: stateReason(reason).text,
    ...NO_WORKING,
    advice: [],
  };
}
