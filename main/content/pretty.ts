import type { BodyLanguage } from '../../shared/contract/bodies.ts';
import { withinTime } from './time-limit.ts';

const MAX_JSON_CHARS = 16_000_000;
const MAX_JSON_DEPTH = 100;
const MAX_PRETTY_CHARS = 64_000_000;
const MAX_SOURCE_CHARS = 2_000_000;
const MAX_BEAUTIFY_MS = 2000;

/** `text` indented for reading, or `undefined` if it is plain, malformed or past a limit. */
export async function prettyPrint(text: string, language: BodyLanguage): Promise<string | undefined> {
  if (language === 'json')
    return text.length <= MAX_JSON_CHARS && isJson(text) ? indentJson(text) : undefined;
  if (language === 'plain' || text.length > MAX_SOURCE_CHARS) return undefined;

  const { default: beautify } = await import('js-beautify');
  const options = { indent_size: 2, max_preserve_newlines: 1 };
  const markup = { ...options, extra_liners: [], templating: ['none'], indent_inner_html: true };
  const printers = {
    css: () => beautify.css(text, options),
    javascript: () => beautify.js(text, options),
    html: () => beautify.html(text, markup),
    // In XML, names such as `link` and `b` mean nothing special.
    xml: () => beautify.html(text, { ...markup, inline: [], void_elements: [], content_unformatted: [] }),
  };
  try {
    return withinTime(MAX_BEAUTIFY_MS, printers[language]);
  } catch {
    // Nesting that overflows the stack: the body is shown as it is.
    return undefined;
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Changes white space only. Parsing and printing again would round big numbers, and sort or drop keys. */
function indentJson(json: string): string | undefined {
  const tokens = /"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;
  let pretty = '';
  let depth = 0;
  const newline = (): string => `\n${'  '.repeat(depth)}`;

  for (let match = tokens.exec(json); match; match = tokens.exec(json)) {
    const [token] = match;
    if (token === '"') {
      tokens.lastIndex = endOfString(json, match.index);
      pretty += json.slice(match.index, tokens.lastIndex);
    } else if (token === '{' || token === '[') {
      depth++;
      pretty += token + newline();
    } else if (token === '}' || token === ']') {
      depth--;
      pretty += newline() + token;
    } else if (token === ',') pretty += token + newline();
    else pretty += token === ':' ? ': ' : token.replace(/\s+/, '');
    if (depth > MAX_JSON_DEPTH || pretty.length > MAX_PRETTY_CHARS) return undefined;
  }
  return pretty;
}

function endOfString(json: string, openingQuote: number): number {
  let at = openingQuote + 1;
  while (json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at + 1;
}
