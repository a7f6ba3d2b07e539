import { CachescopeError } from './errors.ts';
import { formatCount } from './format.ts';
import type { Header } from './headers.ts';
import { hasHeader } from './headers.ts';

// Reads a curl command, as browsers copy one for bash or for cmd.

export interface CurlRequest {
  method: string;
  url: string;
  headers: Header[];
  body: string;
  /** `name:password` */
  user?: string;
  isInsecure: boolean;
  /** The options that have no equal here. */
  ignored: string[];
}

const MAX_COMMAND_CHARS = 1_000_000;
const AS_HEADER: Record<string, string> = {
  '-b': 'Cookie',
  '--cookie': 'Cookie',
  '-A': 'User-Agent',
  '--user-agent': 'User-Agent',
  '-e': 'Referer',
  '--referer': 'Referer',
};
const DATA = ['-d', '--data', '--data-ascii', '--data-binary', '--data-raw', '--data-urlencode', '--json'];
const OTHERS_WITH_VALUE =
  /^(?:-[XHuoxmwFTErcDK]|--(?:request|header|user|url|output|proxy|max-time|connect-timeout|write-out|form|upload-file|cert|key|cacert|range|retry|max-redirs|cookie-jar|resolve))$/;
/** They change nothing about what is asked for, or ask for what is done anyway. */
const HARMLESS = /^(?:-[sSLvifg]|--(?:compressed|silent|show-error|location|verbose|include|fail|globoff))$/;
const ESCAPES: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  v: '\v',
};

export function isCurlCommand(text: string): boolean {
  return /^\s*(?:\$\s+)?curl(?:\.exe)?\s/i.test(text);
}

export function readCurlCommand(text: string): CurlRequest {
  if (text.length > MAX_COMMAND_CHARS)
    throw invalid(`it is longer than ${formatCount(MAX_COMMAND_CHARS)} characters`);
  const line = text.trim().replace(/^\$\s+/, '');
  const isCmd = /^[^']*?(?:\s\^"|\s\^\r?\n)/.test(line);
  const words = (isCmd ? cmdWords(line) : posixWords(line)).slice(1);

  const request: CurlRequest = { method: '', url: '', headers: [], body: '', isInsecure: false, ignored: [] };
  const data: string[] = [];
  let isQuery = false;
  let type = 'application/x-www-form-urlencoded';
  for (const [option, value] of optionsIn(words)) {
    if (option === '--url') request.url ||= value;
    else if (option === '-X' || option === '--request') request.method = value.toUpperCase();
    else if (option === '-I' || option === '--head') request.method = 'HEAD';
    else if (option === '-H' || option === '--header') request.headers.push(...headerOf(value));
    else if (option === '-u' || option === '--user') request.user = value;
    else if (option === '-k' || option === '--insecure') request.isInsecure = true;
    else if (option === '-G' || option === '--get') isQuery = true;
    else if (Object.hasOwn(AS_HEADER, option)) request.headers.push([AS_HEADER[option] ?? '', value]);
    else if (DATA.includes(option)) data.push(dataOf(option, value));
    else if (!HARMLESS.test(option)) request.ignored.push(option);
    if (option === '--json') type = 'application/json';
  }
  if (request.url === '') throw invalid('it names no URL');

  // Browsers escape brackets, which curl would read as a range.
  const url = request.url.replace(/\\([[\]{}])/g, '$1');
  const body = data.join('&');
  if (isQuery || data.length === 0)
    return {
      ...request,
      method: request.method || 'GET',
      url: body ? `${url}${url.includes('?') ? '&' : '?'}${body}` : url,
    };
  if (!hasHeader(request.headers, 'content-type')) request.headers.push(['Content-Type', type]);
  return { ...request, method: request.method || 'POST', url, body };
}

/** Each option with its value. A word that is no option is the URL. */
function* optionsIn(words: string[]): Generator<[option: string, value: string]> {
  const takesValue = (option: string): boolean =>
    Object.hasOwn(AS_HEADER, option) || DATA.includes(option) || OTHERS_WITH_VALUE.test(option);
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [option, attached] = /^-[^-]/.test(word) ? [word.slice(0, 2), word.slice(2)] : [word, ''];
    if (!word.startsWith('-')) yield ['--url', word];
    else if (takesValue(option)) yield [option, attached || (words.shift() ?? '')];
    else {
      yield [option, ''];
      if (attached) words.unshift(`-${attached}`);
    }
  }
}

/** `Name;` is curl's way to send an empty header, and `Name:` its way to send none. */
function headerOf(line: string): Header[] {
  const [, name, separator, value = ''] = /^([^:;]+)([:;])\s*(.*)$/s.exec(line) ?? [];
  return name === undefined || (separator === ':' && value === '') ? [] : [[name, value]];
}

function dataOf(option: string, value: string): string {
  if (option !== '--data-raw' && value.startsWith('@'))
    throw invalid(`its body is in the file ${value.slice(1)}. Paste that into Body`);
  return option === '--data-urlencode'
    ? value.replace(/^([^=]*=)?(.*)$/s, (_, name = '', content: string) => name + encodeURIComponent(content))
    : value;
}

/** Up to the end of the first command. Nothing is expanded. */
function posixWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [whole, ansi, single, double, escaped] of line.matchAll(
    /\$'((?:\\.|[^\\'])*)'|'([^']*)'|"((?:\\.|[^\\"])*)"|\\(\r\n|.)|./gs,
  )) {
    if (whole === "'" || whole === '"') throw invalid('a quote is not closed');
    if (/^[|;&]$/.test(whole)) break;
    if (escaped?.endsWith('\n')) continue;
    if (/^\s$/.test(whole)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word =
        (word ?? '') +
        (ansi?.replace(/\\(?:x([\da-f]{1,2})|u([\da-f]{4})|([0-7]{1,3})|(.))/gis, unescapeAnsi) ??
          single ??
          double?.replace(/\\([$`"\\])/g, '$1') ??
          escaped ??
          whole);
    }
  }
  return word === undefined ? words : [...words, word];
}

function unescapeAnsi(_: string, hex?: string, unicode?: string, octal?: string, letter?: string): string {
  if (letter !== undefined) return ESCAPES[letter] ?? letter;
  return String.fromCharCode(
    octal === undefined ? Number.parseInt(hex ?? unicode ?? '', 16) : Number.parseInt(octal, 8),
  );
}

/** First as cmd reads carets, and then as the program reads quotes and backslashes. */
function cmdWords(line: string): string[] {
  const plain = line.replace(
    /\^\r?\n(\r?\n)?|\^(.)/g,
    (_, blankLine?: string, character?: string) => character ?? (blankLine ? '\n' : ''),
  );
  return (plain.match(/(?:"(?:\\.|[^\\"])*"|\\.|[^\s"])+/gs) ?? []).map((word) =>
    word.replace(
      /(\\*)"/g,
      (_, slashes: string) => '\\'.repeat(slashes.length >> 1) + (slashes.length % 2 === 1 ? '"' : ''),
    ),
  );
}

function invalid(why: string): CachescopeError {
  return new CachescopeError('INVALID_INPUT', `The curl command cannot be read, because ${why}.`);
}
