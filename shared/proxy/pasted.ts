import { CachescopeError } from '../errors.ts';

const ASSIGNMENT = /^(?:\$ +)?(?:export\s+|set\s+"?|\$env:)?(?:https?|all|socks|ftp)_proxy\s*=\s*(.*)$/i;
const NOT_A_PROXY = /^(?:#|$|(?:export\s+|set\s+"?|\$env:)?no_proxy\s*=)/i;
const QUOTED = /^["'`“‘](.*)["'`”’]$/;
const SHELL_WORD = /^(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s;'"\\])*/;
const SHELL_QUOTING = /'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)/g;
const PAC_RESULT = /^(PROXY|HTTPS?|SOCKS[45]?)\s+([^\s;]+)\s*(?:;|$)/i;

/** As browsers read them: SOCKS is version 4, and SOCKS5 leaves names to the proxy. */
const PAC_SCHEMES: Record<string, string> = { proxy: 'http', socks: 'socks4', socks5: 'socks5h' };

function unquote(text: string): string {
  return (QUOTED.exec(text)?.[1] ?? text).trim();
}

/** The first word, as a POSIX shell reads it. More assignments or a comment may follow. */
function firstShellWord(text: string): string {
  return (SHELL_WORD.exec(text)?.[0] ?? '').replace(
    SHELL_QUOTING,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? escaped ?? double?.replace(/\\([$`"\\])/g, '$1') ?? '',
  );
}

function assignedValue(line: string): string | undefined {
  const value = ASSIGNMENT.exec(line)?.[1];
  if (value === undefined) return undefined;
  if (/^set\s+"/i.test(line)) return value.replace(/"$/, '');
  if (/^set\s/i.test(line)) return unquote(value);
  if (/^\$env:/i.test(line)) return unquote(value.replace(/;$/, ''));
  // Without quotes, a backslash is more likely that of DOMAIN\user than an escape.
  return /^["']/.test(value) ? firstShellWord(value) : unquote(value.replace(/;?(?:\s.*)?$/, ''));
}

function fromPacResult(text: string): string | undefined {
  if (/^DIRECT\s*(?:;|$)/i.test(text))
    throw new CachescopeError('INVALID_INPUT', 'DIRECT means no proxy. Give one as http://HOST:PORT.');
  const [, keyword, address] = PAC_RESULT.exec(text) ?? [];
  return keyword && `${PAC_SCHEMES[keyword.toLowerCase()] ?? keyword}://${address}`;
}

/** The first proxy in pasted text, without the quotes, shell assignment or PAC keyword around it. */
export function unwrapPasted(text: string): string {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  const line = unquote(lines.find((candidate) => !NOT_A_PROXY.test(candidate)) ?? '');
  return assignedValue(line)?.trim() ?? fromPacResult(line) ?? line;
}
