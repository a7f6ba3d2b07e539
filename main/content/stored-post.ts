import type { StoredPost } from '../../shared/contract/entries.ts';
import type { HeaderList } from '../../shared/headers.ts';
import { firstHeader } from '../../shared/headers.ts';
import { isSecretName, MASK, maskQuery } from '../../shared/secrets.ts';
import { Content } from './content.ts';
import { prettyPrint } from './pretty.ts';
import { maskXmlSecrets, soapOperation } from './soap.ts';

const MAX_SHOWN_CHARS = 200_000;
const JSON_SECRET = /("([\w-]{1,60})"\s*:\s*)"(?:[^"\\]|\\.)*"/g;

interface PostView {
  post: StoredPost;
  hasSecrets: boolean;
  /** The body as it was sent, but for masks. `null` if it cannot be written in a command. */
  curlData: string | null;
  /** All of it, as it was sent but for masks. What is not text is in base64. */
  whole: { text: string; encoding?: 'base64' };
}

/** The request whose reply was stored, if the entry is that of a POST. Its body is in base64. */
export async function viewPost(
  { requestBody, requestHeaders = [] }: { requestBody?: string; requestHeaders?: HeaderList },
  reveal: boolean,
): Promise<PostView | undefined> {
  if (requestBody === undefined) return undefined;
  const bytes = Buffer.from(requestBody, 'base64');
  const content = new Content(bytes, firstHeader(requestHeaders, 'content-type'));
  const { language } = content.sniffed;
  const sent = language === null ? '' : content.text;
  const masked = maskSecrets(sent);
  const shown = reveal ? sent : masked;
  const isCut = shown.length > MAX_SHOWN_CHARS;
  const text = isCut
    ? shown.slice(0, MAX_SHOWN_CHARS)
    : ((await prettyPrint(shown, language ?? 'plain')) ?? shown);
  return {
    post: { operation: soapOperation(sent) ?? null, language, text, size: bytes.length, isCut },
    hasSecrets: masked !== sent,
    whole:
      language === null && bytes.length > 0 ? { text: requestBody, encoding: 'base64' } : { text: shown },
    curlData: !isCut && Buffer.from(sent).equals(bytes) ? shown : null,
  };
}

/** In XML, in JSON, or in a form, which is written like a query. */
function maskSecrets(text: string): string {
  if (/^\s*</.test(text)) return maskXmlSecrets(text);
  if (/^\s*[[{]/.test(text))
    return text.replace(JSON_SECRET, (member, start: string, name: string) =>
      isSecretName(name) ? `${start}"${MASK}"` : member,
    );
  return maskQuery(`?${text}`).slice(1);
}
