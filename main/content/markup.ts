import type { CheerioAPI } from 'cheerio';
import type { Content } from './content.ts';

type MarkupParser = (content: Content, baseURI?: string) => CheerioAPI;

/** Reads XML as XML, and all else as a browser reads HTML. The parser is synchronous, so it can be timed out. */
export async function loadMarkupParser(): Promise<MarkupParser> {
  const { load } = await import('cheerio');
  return ({ text, sniffed }, baseURI) => load(text, { baseURI, xml: sniffed.language === 'xml' });
}
