import type { Span } from './model.ts';

/** One term of a filter as it was typed. */
export interface Token extends Span {
  negated: boolean;
  /** The text after the minus sign, quotes and all. */
  raw: string;
  /** The letters before a colon, in lower case. They need not be a known key. */
  key: string | undefined;
  /** The text after the key, without quotes. */
  value: string;
  quoted: boolean;
  unclosed: boolean;
}

const TERM = /(?:"(?:[^"\\]|\\.?)*"?|[^\s"])+/gs;
const QUOTED = /"((?:[^"\\]|\\.?)*)("?)/gs;

/** Splits at spaces outside quotes. It accepts any text, since suggestions are made for half-typed filters. */
export function tokenize(text: string): Token[] {
  return [...text.matchAll(TERM)].map(({ 0: term, index: from }) => {
    const negated = term.startsWith('-');
    const raw = negated ? term.slice(1) : term;
    const key = /^(path(?=:)|[a-z]+(?=:(?!\/\/)))/i.exec(raw)?.[1]?.toLowerCase();
    const rest = key === undefined ? raw : raw.slice(key.length + 1);
    return {
      from,
      to: from + term.length,
      negated,
      raw,
      key,
      value: rest.replace(QUOTED, (_, inner: string) => inner.replace(/\\(["\\])/g, '$1')),
      quoted: rest.includes('"'),
      unclosed: [...rest.matchAll(QUOTED)].some(([, , closer]) => closer === ''),
    };
  });
}
