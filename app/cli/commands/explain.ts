import type { Inspect } from '../../../shared/contract/calls.ts';
import type { EntryDetail, Explanation } from '../../../shared/contract/entries.ts';
import { CachescopeError } from '../../../shared/errors.ts';
import { formatDuration, isoTime } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { twinSentences } from '../../../shared/traffic.ts';
import { defineCommand } from '../command.ts';
import { headerLines, rowJson, STATE_STYLES } from '../entry-output.ts';
import { print, printJson, styled } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

/** A URL stands for its most recently stored variant. */
async function findId(call: Inspect, cache: string, subject: string): Promise<string> {
  if (!subject.includes('://')) return subject;
  if (!URL.canParse(subject))
    throw new CachescopeError('INVALID_URL', `${maskUrl(subject)} is not a valid URL.`);
  const url = Object.assign(new URL(subject), { username: '', password: '', hash: '' }).href;
  const sort = { by: 'storedAt', descending: true } as const;
  const [id] = await call('listIds', { cache, filter: `url:${url}`, sort, offset: 0, limit: 1 });
  if (id !== undefined) return id;
  const twin = await call('nearTwin', { cache, url });
  if (twin?.differences.length) {
    const lines = [
      `The next request for ${maskUrl(url)} goes to the origin.`,
      ...twinSentences(twin),
      `The twin is entry ${twin.entryId}, ${twin.url}`,
    ];
    throw new CachescopeError('NOT_FOUND', lines.map(oneLine).join('\n'));
  }
  throw new CachescopeError(
    'NOT_FOUND',
    `Nothing is stored for ${maskUrl(url)}, so the next request goes to the origin. "cachescope fetch -v" tells why a response is not stored.`,
  );
}

function section(title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : ['', styled('bold', title), ...lines.map((line) => `  ${oneLine(line)}`)];
}

function arithmeticLines({ arithmetic }: Explanation): string[] {
  if (arithmetic === null) return [];
  const { terms, age, lifetime } = arithmetic;
  const line = (sign: string, { ms, label }: typeof age): string =>
    `${sign.padEnd(2)} ${formatDuration(ms).padStart(8)}  ${label}`;
  return [
    ...terms.map((term, index) => line(index === 0 ? '' : '+', term)),
    line('=', age),
    line('of', lifetime),
  ];
}

function variantLines({ variants }: EntryDetail): string[] {
  if (variants.length < 2) return [];
  return variants.map(({ row, selectedBy }) => {
    const headers = selectedBy.map(({ name, value }) =>
      value === null ? `no ${name}` : `${name}: ${value}`,
    );
    return `entry ${row.id}, ${row.state}  ${headers.join('; ')}`;
  });
}

function detailLines(detail: EntryDetail): string[] {
  const { row, explanation } = detail;
  const { state, verdict, because, next, advice } = explanation;
  return [
    styled('bold', oneLine(`${row.method ?? ''} ${row.url ?? 'Unknown URL'}`.trim())),
    oneLine(`${row.status ?? 'Unknown status'} ${detail.statusText}`.trim().concat(`, entry ${row.id}`)),
    ...(detail.post?.operation ? [oneLine(`SOAP operation ${detail.post.operation}`)] : []),
    '',
    `${styled(STATE_STYLES[state], oneLine(verdict))} ${oneLine(because)}`,
    ...(next === null ? [] : [oneLine(`${next.text} [${next.reason.rule}]`)]),
    ...section(
      'Why it was fetched',
      detail.twin
        ? [...twinSentences(detail.twin), `The twin is entry ${detail.twin.entryId}, ${detail.twin.url}`]
        : [],
    ),
    ...section('Age', arithmeticLines(explanation)),
    ...section(
      'Advice',
      advice.map(({ level, text }) => (level === 'warning' ? `Warning: ${text}` : text)),
    ),
    ...section('Variants', variantLines(detail)),
    ...section('Response headers', headerLines(detail.headers)),
    ...section('Request headers', headerLines(detail.requestHeaders)),
    ...section('Request body', detail.post?.text ? detail.post.text.split(/\r?\n/) : []),
  ];
}

function detailJson({ row, explanation, variants, ...rest }: EntryDetail): object {
  const { timeline } = explanation;
  return {
    ...rowJson(row),
    ...explanation,
    timeline: timeline && {
      generatedAt: isoTime(timeline.generatedAt),
      storedAt: isoTime(timeline.storedAt),
      expiresAt: isoTime(timeline.expiresAt),
      grace: timeline.grace.map(({ label, until }) => ({ label, until: isoTime(until) })),
      now: isoTime(timeline.now),
    },
    variants: variants.map(({ row, selectedBy }) => ({ ...rowJson(row), selectedBy })),
    ...rest,
  };
}

export const explain = defineCommand<{ reveal?: boolean }>({
  name: 'explain',
  summary: 'Tell why an entry is fresh or stale, and what comes next',
  details: 'No request is sent.',
  examples: ['explain 42', 'explain https://example.org/'],
  configure: (command) =>
    command
      .argument('<id|url>', 'an id from "ls", or a whole URL')
      .option('--reveal', 'do not mask cookies and tokens'),
  async run({ args: [subject = ''], options }): Promise<void> {
    const detail = await withCache(options, async ({ call }, cache) =>
      call('entry', { cache, id: await findId(call, cache, subject), reveal: options.reveal ?? false }),
    );
    return options.json ? printJson(detailJson(detail)) : print(detailLines(detail));
  },
});
