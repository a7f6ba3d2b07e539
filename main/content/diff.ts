import type { DiffLine, ResponseDiff } from '../../shared/contract/bodies.ts';
import { formatBytes, plural } from '../../shared/format.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { maskHeaderValue } from '../../shared/secrets.ts';
import type { Content } from './content.ts';

const MAX_DIFF_BYTES = 5_000_000;
const MAX_DIFF_MS = 1500;
const MAX_SHOWN_LINES = 2000;
const MAX_LINE_CHARS = 2000;
const CONTEXT_LINES = 3;

/** Values are compared before they are masked, so a new cookie shows as a change. */
export async function diffHeaders(before: HeaderList, after: HeaderList): Promise<DiffLine[]> {
  const toLines = (headers: HeaderList): string[] => headers.map(([name, value]) => `${name}: ${value}`);
  const lines = (await compare(toLines(before), toLines(after))) ?? [];
  return lines.map(({ change, text }) => {
    const name = text.slice(0, text.indexOf(': '));
    return { change, text: `${name}: ${maskHeaderValue(name, text.slice(name.length + 2))}` };
  });
}

export async function diffBodies(before: Content, after: Content): Promise<ResponseDiff['body']> {
  if (before.bytes.equals(after.bytes))
    return { changed: false, summary: 'The body is the same.', lines: [] };

  const sizes = `${formatBytes(before.bytes.length)} before, ${formatBytes(after.bytes.length)} now`;
  const withoutLines = (why: string): ResponseDiff['body'] => ({
    changed: true,
    summary: `The body changed (${sizes}). ${why}`,
    lines: [],
  });
  const both = [before, after];
  if (both.some(({ bytes, charset }) => bytes.length > 0 && charset === null)) {
    return withoutLines('It is not text.');
  }
  if (both.some(({ bytes }) => bytes.length > MAX_DIFF_BYTES)) {
    return withoutLines(`Lines are compared up to ${formatBytes(MAX_DIFF_BYTES)}.`);
  }

  const lines = await compare(await readableLines(before), await readableLines(after));
  if (lines === undefined) return withoutLines('Too much of it differs to compare line by line.');
  const count = (wanted: DiffLine['change']): number =>
    lines.filter(({ change }) => change === wanted).length;
  if (count('same') === lines.length) return withoutLines('Only its white space or charset differs.');
  const summary = `${plural(count('added'), 'line')} added, ${plural(count('removed'), 'line')} removed.`;
  return { changed: true, summary, lines: abridge(foldUnchanged(lines)) };
}

/** Minified text is one long line, so the pretty form is compared where there is one. */
async function readableLines(content: Content): Promise<string[]> {
  const text = (await content.pretty()) ?? content.text;
  return text === '' ? [] : text.split(/\r?\n/);
}

async function compare(before: string[], after: string[]): Promise<DiffLine[] | undefined> {
  const { diffArrays } = await import('diff');
  return diffArrays(before, after, { timeout: MAX_DIFF_MS })?.flatMap(({ added, removed, value }) => {
    const change = added ? 'added' : removed ? 'removed' : 'same';
    return value.map((text): DiffLine => ({ change, text }));
  });
}

function foldUnchanged(lines: DiffLine[]): DiffLine[] {
  const nearChange = (index: number): boolean =>
    lines
      .slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1)
      .some(({ change }) => change !== 'same');
  const folded: DiffLine[] = [];
  let hidden = 0;
  const flush = (): void => {
    if (hidden > 0) folded.push({ change: 'skipped', text: plural(hidden, 'unchanged line') });
    hidden = 0;
  };
  for (const [index, line] of lines.entries()) {
    if (nearChange(index)) {
      flush();
      folded.push(line);
    } else hidden++;
  }
  flush();
  return folded;
}

function abridge(lines: DiffLine[]): DiffLine[] {
  const shown = lines.slice(0, MAX_SHOWN_LINES).map(({ change, text }) => ({
    change,
    text: text.length > MAX_LINE_CHARS ? `${text.slice(0, MAX_LINE_CHARS)}…` : text,
  }));
  const rest = lines.length - shown.length;
  return rest > 0 ? [...shown, { change: 'skipped', text: plural(rest, 'more line') }] : shown;
}
