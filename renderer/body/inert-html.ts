import DOMPurify from 'dompurify';

const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; base-uri 'none'";

// A policy stops loads, but not navigation, preconnect or DNS prefetch, so whatever can cause those goes.
const FORBID_TAGS = [
  'base',
  'link',
  'meta',
  'form',
  'iframe',
  'object',
  'embed',
  'audio',
  'video',
  'source',
  'track',
  'template',
];
const FORBID_ATTR = ['href', 'xlink:href', 'srcset', 'action', 'formaction', 'ping', 'poster', 'background'];

/** A cached page as a document that, in a sandboxed frame, runs nothing and contacts no one. */
export function inertHtml(html: string): string {
  const purifier = DOMPurify();
  purifier.addHook('uponSanitizeAttribute', (_element, attribute) => {
    if (attribute.attrName === 'src' && !/^data:image\//i.test(attribute.attrValue))
      attribute.keepAttr = false;
  });
  const page = purifier.sanitize(html, { WHOLE_DOCUMENT: true, FORBID_TAGS, FORBID_ATTR });
  const defaults = ':where(html){background:#fff}:where(a){color:#00e;text-decoration:underline}';
  return `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}"><style>${defaults}</style>${page}`;
}
