import { isSecretName, MASK, maskUrl } from './secrets.ts';

/** `text` as one word for a POSIX shell, in which nothing is expanded. */
export function shellQuote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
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
    const text = word
      .replace(
        /([\w-]{1,80})(["']?(?::\s+|:(?=["'])|=)["']?)([^&"'\n]+)/g,
        (whole, name: string, separator: string) =>
          isSecretName(name) || LOGIN_OPTIONS.includes(name) ? name + separator + MASK : whole,
      )
      .replace(/[^\s"']+/g, (part) => maskUrl(part));
    return shellQuote(text);
  });
  const line = masked.join(' ');
  return line.length > MAX_COMMAND_CHARS ? `${line.slice(0, MAX_COMMAND_CHARS)}…` : line;
}
