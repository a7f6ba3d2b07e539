import { isSecretName, MASK } from '../../shared/secrets.ts';
import { decodeText } from './charset.ts';

/** Those of SOAP 1.1 and 1.2. */
const ENVELOPE_NAMESPACE =
  /["']http:\/\/(?:schemas\.xmlsoap\.org\/soap\/envelope|www\.w3\.org\/2003\/05\/soap-envelope)\/?["']/;

/** WS-Security's token holds a user's name beside the password, and `Key` is as often an item's as a caller's. */
const NO_SECRET_ELEMENT = /^(?:UsernameToken|Key|Authentication|Credentials)$/i;

/** The `soap` package puts the time in a token's id, even when told to send no timestamp. */
const TIMED_ID = /Id="SecurityToken-\d{4}-\d\d-\d\dT/;

/** Whether `body` is a SOAP 1.1 or 1.2 envelope that reports a fault. */
export function isSoapFault(body: Uint8Array, contentType: string | undefined): boolean {
  for (const child of bodyChildren(decodeText(body, contentType))) {
    if (child.name === 'Fault') return true;
  }
  return false;
}

/** Whether `text` is a SOAP envelope, perhaps after a server's stray warnings or among the parts of a message. */
export function isEnvelope(text: string): boolean {
  const start = text.slice(0, MAX_PREAMBLE_CHARS).search(/<(?:[\w.-]{1,50}:)?Envelope\s/);
  const [first] = start === -1 ? [] : xmlTags(text.slice(start));
  return first !== undefined && isEnvelopeStart(first) && /<\/(?:[\w.-]{1,50}:)?Envelope\s*>/.test(text);
}

const MAX_PREAMBLE_CHARS = 10_000;

/** The name of the element that a SOAP request's Body holds, or `undefined` for anything else. */
export function soapOperation(xml: string): string | undefined {
  return bodyChildren(xml).next().value?.name;
}

/** Whether the envelope's Header has a WS-Security nonce or timestamp, so that no later message will equal it. */
export function isOneTimeMessage(xml: string): boolean {
  for (const { name, depth, source } of xmlTags(xml)) {
    if (depth === 1 && name === 'Body') return false;
    if (depth > 2 && (name === 'Nonce' || name === 'Created' || TIMED_ID.test(source))) return true;
  }
  return false;
}

/** `xml` with a mask for the content of each element that holds a secret. */
export function maskXmlSecrets(xml: string): string {
  let masked = '';
  let copiedTo = 0;
  let secret: XmlTag | undefined;
  for (const tag of xmlTags(xml)) {
    if (secret === undefined && tag.kind === 'open' && isSecretElement(tag.name)) {
      secret = tag;
      masked += xml.slice(copiedTo, tag.offset + tag.source.length) + MASK;
    } else if (tag.kind === 'close' && tag.depth === secret?.depth) {
      secret = undefined;
      copiedTo = tag.offset;
    }
  }
  return secret ? masked : masked + xml.slice(copiedTo);
}

function isSecretElement(name: string): boolean {
  return /password/i.test(name) || (isSecretName(name) && !NO_SECRET_ELEMENT.test(name));
}

function* bodyChildren(xml: string): Generator<XmlTag, undefined> {
  let isInBody = false;
  for (const tag of xmlTags(xml)) {
    if (tag.depth === 0 && !isEnvelopeStart(tag)) return;
    if (tag.depth === 1) isInBody = tag.name === 'Body';
    if (tag.depth === 2 && isInBody && tag.kind !== 'close') yield tag;
  }
}

function isEnvelopeStart({ name, source }: XmlTag): boolean {
  return name === 'Envelope' && ENVELOPE_NAMESPACE.test(source);
}

interface XmlTag {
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
function* xmlTags(xml: string): Generator<XmlTag, undefined> {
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
