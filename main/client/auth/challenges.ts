/** Parameters by their lower-cased names. Like all header text, the values hold one byte a character. */
export type AuthParameters = ReadonlyMap<string, string>;

export interface Challenge {
  /** Lower-cased. */
  scheme: string;
  parameters: AuthParameters;
}

// Each pattern is sticky, and none has two ways to match a character, so parsing takes linear time.
const SEPARATORS = /[ \t,]*/y;
const SCHEME = /([\w!#$%&'*+.^`|~-]+)(?:[ \t]+|(?=,|$))/y;
const TOKEN68 = /[\w.~+/-]+=*[ \t]*(?=,|$)/y;
// Wider than the grammar, since servers leave Base64 unquoted and forget commas between parameters.
const PARAMETER = /([\w!#$%&'*+.^`|~-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^ \t,"]+))/y;

/** The challenges in one line of WWW-Authenticate (RFC 9110 §11.6.1), or `undefined` if it is malformed. */
export function parseChallenges(line: string): Challenge[] | undefined {
  const challenges: Challenge[] = [];
  let parameters: Map<string, string> | undefined;
  let offset = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = offset;
    const match = pattern.exec(line);
    if (match) offset = pattern.lastIndex;
    return match;
  }

  for (take(SEPARATORS); offset < line.length; take(SEPARATORS)) {
    const [, name, quotedValue, bareValue = ''] = take(PARAMETER) ?? [];
    if (name !== undefined) {
      if (parameters === undefined) return undefined;
      parameters.set(name.toLowerCase(), quotedValue?.replace(/\\(.)/g, '$1') ?? bareValue);
      continue;
    }
    const scheme = take(SCHEME)?.[1];
    if (scheme === undefined) return undefined;
    parameters = new Map();
    challenges.push({ scheme: scheme.toLowerCase(), parameters });
    take(TOKEN68);
  }
  return challenges;
}

/** A header of parameters alone, such as Authentication-Info (RFC 9110 §11.6.3). */
export function parseParameters(line: string): AuthParameters | undefined {
  return parseChallenges(`Info ${line}`)?.[0]?.parameters;
}

/** `name="value", ...`, without the parameters that have no value. Those named in `tokens` go unquoted. */
export function formatParameters(
  parameters: Record<string, string | undefined>,
  tokens: readonly string[] = [],
): string {
  return Object.entries(parameters)
    .flatMap(([name, value]) => {
      if (value === undefined) return [];
      return tokens.includes(name) ? `${name}=${value}` : `${name}="${value.replace(/["\\]/g, '\\$&')}"`;
    })
    .join(', ');
}
