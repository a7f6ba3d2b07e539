/** Control characters but tab and line feed, and the marks that reorder the text around them. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Spells out whatever a terminal would obey rather than show. */
export function printable(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** For a cached value in a line of our own, where even a line break could forge output. */
export function oneLine(text: string): string {
  return printable(text).replace(/[\t\n]/g, escaped);
}
