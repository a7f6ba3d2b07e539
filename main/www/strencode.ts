/** The micro sign and the Greek mu look alike, and pages use both. */
const SPELLINGS: Readonly<Record<string, string>> = { '\u00b5': 'u', '\u03bc': 'u', '±': '+/-' };

/** Text as ASCII: µ becomes `u` and ± `+/-`, accents are dropped, and any other character becomes `?`. */
export function strencode(text: string): string {
  return text
    .normalize('NFD')
    .replace(/(?<=\p{L})[\u0300-\u036f]+/gu, '')
    .normalize('NFC')
    .replace(/\P{ASCII}/gu, (character) => SPELLINGS[character] ?? '?');
}
