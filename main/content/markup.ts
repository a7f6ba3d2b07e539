import type { CheerioAPI } from 'cheerio';
import { CachescopeError } from '../../shared/errors.ts';
import type { Content } from './content.ts';
import { withinTime } from './time-limit.ts';

type MarkupParser = (content: Content, baseURI?: string) => CheerioAPI;

/** The parser's time grows with the square of the depth, and cheerio's methods recurse. Browsers flatten past 512. */
const MAX_DEPTH = 2000;
/** Nesting is not the only way to make a parser slow. A sound page takes a tenth of this. */
const BASE_LIMIT_MS = 5000;
const LIMIT_MS_PER_CHARACTER = 0.005;

/** Reads XML as XML, and all else as a browser reads HTML. */
export async function loadMarkupParser(): Promise<MarkupParser> {
  const [{ load }, { adapter }] = await Promise.all([
    import('cheerio'),
    import('parse5-htmlparser2-tree-adapter'),
  ]);
  return ({ text, sniffed }, baseURI) => {
    const xml = sniffed.language === 'xml';
    let depth = 0;
    const treeAdapter = {
      ...adapter,
      onItemPush() {
        if (++depth > MAX_DEPTH) throw tooDeep();
      },
      onItemPop: () => void depth--,
    };
    const limitMs = Math.round(BASE_LIMIT_MS + text.length * LIMIT_MS_PER_CHARACTER);
    const $ = withinTime(limitMs, () => load(text, { baseURI, xml, treeAdapter }));
    if ($ === undefined)
      throw unparsable(`takes longer to parse than the limit of ${Math.round(limitMs / 1000)} s`);
    if (xml) checkDepth($);
    return $;
  };
}

/** The XML parser has no hook for it. */
function checkDepth($: CheerioAPI): void {
  let level = $.root().children();
  for (let depth = 1; level.length > 0; depth++) {
    if (depth > MAX_DEPTH) throw tooDeep();
    level = $(level.toArray().flatMap(({ children }) => children.filter((child) => 'attribs' in child)));
  }
}

function tooDeep(): CachescopeError {
  return unparsable(`is nested too deeply: the limit is ${MAX_DEPTH} levels`);
}

function unparsable(why: string): CachescopeError {
  return new CachescopeError('BODY_TOO_LARGE', `The document ${why}. Search its text instead.`);
}
