export interface XmlTag {
  kind: 'open' | 'close' | 'empty';
  /** Without its prefix. */
  name: string;
  /** The whole tag, attributes included. */
  source: string;
  offset: number;
  /** 0 for the tags of the root element. */
  depth: number;
}

/** A comment, a CDATA section, an instruction or a tag. One that never ends takes the rest, so scanning is linear. */
const MARKUP =
  /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<(\/?)([^\s!<>/"']+)(?:[^"'>]+|"[^"]*(?:"|$)|'[^']*(?:'|$))*(?:>|$)/gs;

/** The tags of a document, read only as far as the caller goes. No tree is built and no entity is expanded. */
export function* xmlTags(xml: string): Generator<XmlTag, undefined> {
  let depth = 0;
  for (const { 0: source, 1: slash, 2: qualifiedName, index: offset } of xml.matchAll(MARKUP)) {
    if (qualifiedName === undefined) continue;
    const kind = slash ? 'close' : source.endsWith('/>') ? 'empty' : 'open';
    const colon = qualifiedName.indexOf(':');
    if (kind === 'close') depth--;
    yield { kind, name: qualifiedName.slice(colon + 1), source, offset, depth };
    if (kind === 'open') depth++;
  }
}
