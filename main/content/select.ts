import type { CheerioAPI } from 'cheerio';
import type { SelectedElement, SelectorMatches } from '../../shared/contract/bodies.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { formatBytes } from '../../shared/format.ts';
import type { Content } from './content.ts';
import { loadMarkupParser } from './markup.ts';
import { withinTime } from './time-limit.ts';

const MAX_DOCUMENT_BYTES = 10_000_000;
const MAX_SELECT_MS = 5000;
const MAX_LISTED = 200;
const MAX_SHOWN_CHARS = 2000;
const MAX_ATTRIBUTES = 50;

/** What a scraper's `$(selector)` finds in a body. */
export async function selectIn(content: Content, selector: string): Promise<SelectorMatches> {
  if (content.bytes.length > MAX_DOCUMENT_BYTES) {
    const limit = formatBytes(MAX_DOCUMENT_BYTES);
    throw new CachescopeError(
      'BODY_TOO_LARGE',
      `Selectors work on bodies of up to ${limit}. Use Search instead.`,
    );
  }
  const parse = await loadMarkupParser();
  const $ = parse(content);
  const matches = withinTime(MAX_SELECT_MS, () => findAll($, selector));
  if (matches) return matches;
  throw new CachescopeError(
    'INVALID_INPUT',
    `The selector was stopped after ${MAX_SELECT_MS / 1000} s. Try a simpler one.`,
  );
}

function findAll($: CheerioAPI, selector: string): SelectorMatches {
  try {
    // `$(selector)` would take text that starts with `<` for markup.
    const found = $.root().find(selector).toArray();
    const elements = found.slice(0, MAX_LISTED).map(
      (element): SelectedElement => ({
        name: shorten(element.name),
        text: shorten($(element).text().replace(/\s+/g, ' ').trim()),
        attributes: Object.entries(element.attribs)
          .slice(0, MAX_ATTRIBUTES)
          .map(([name, value]) => [shorten(name), shorten(value)]),
        markup: shorten($.html(element)),
      }),
    );
    return { elements, total: found.length };
  } catch (cause) {
    throw new CachescopeError('INVALID_INPUT', whyNot(cause), { cause });
  }
}

function whyNot(error: unknown): string {
  if (error instanceof RangeError)
    return 'This document is nested too deeply for selectors. Use Search instead.';
  const problem = messageOf(error).replace(/(?:, found)?[\s.:]*$/, '');
  return `That is not a CSS selector (${problem}). Write one such as a[href], or soap\\:Body for a name with a prefix.`;
}

function shorten(text: string): string {
  return text.length > MAX_SHOWN_CHARS ? `${text.slice(0, MAX_SHOWN_CHARS)}…` : text;
}
