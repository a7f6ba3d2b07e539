import { isSecretName, MASK, maskUrl } from './secrets.ts';

/** `text` as one word for a POSIX shell, in which nothing is expanded. */
export function shellQuote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

export type Shell = 'posix' | 'cmd';

/**
 * The same for Windows' cmd. The program reads backslashes and quotes, and before that cmd reads carets.
 * A caret after `%` spoils the name of any variable.
 */
export function cmdQuote(text: string): string {
  if (/^[\w@+:./-]+$/.test(text)) return text;
  const forProgram = `"${text.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => `${slashes}${slashes}${quote && '\\"'}`)}"`;
  return forProgram.replace(/[^\w\s\-:=+~'/.,?;*\x80-\u{10ffff}]/gu, '^$&').replace(/%(?!\^)/g, '%^');
}

const MAX_COMMAND_CHARS = 500;
/** Options whose value is a login or a cookie, though their names do not say so. */
const LOGIN_OPTIONS = ['-u', '--user', '-U', '--proxy-user', '-b'];

/** A command line to show, with the secrets in its URLs, headers, options and variables masked. */
export function maskCommand(words: readonly string[]): string {
  const isSecretOption = (word = ''): boolean =>
    /^-[\w-]+$/.test(word) && (LOGIN_OPTIONS.includes(word) || isSecretName(word));
  const masked = words.map((word, index) => {
    if (isSecretOption(words[index - 1]) && (words[index - 1] !== '-u' || word.includes(':'))) return MASK;
    return shellQuote(maskAssignments(word).replace(/[^\s"']+/g, (part) => maskUrl(part)));
  });
  const line = masked.join(' ');
  return line.length > MAX_COMMAND_CHARS ? `${line.slice(0, MAX_COMMAND_CHARS)}…` : line;
}

/** As in `Name: value`, `NAME=value` and `"name": "value"`. */
function maskAssignments(text: string): string {
  const starts = [...text.matchAll(/([\w-]{1,80})["']?(?::\s+|:(?=["'])|=)["']?/g)];
  return starts
    .filter(([, name = '']) => isSecretName(name) || LOGIN_OPTIONS.includes(name))
    .reduceRight(
      (masked, { 0: start, index }) =>
        masked.slice(0, index + start.length) +
        masked.slice(index + start.length).replace(/^[^&"'\n]+/, MASK),
      text,
    );
}
