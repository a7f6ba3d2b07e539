const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;

/** Inside the file's object, `log`, and `entries`. */
const ENTRIES_DEPTH = 3;
const MAX_KEY_LENGTH = 16;

/** Offsets into all that the scanner has been given. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/**
 * Finds where each element of `log.entries` starts and ends, in chunks cut anywhere. It follows only strings
 * and brackets, and keeps none of the text, so neither size nor nesting costs memory.
 */
export class HarScanner {
  /** Where the scanner is, in relation to the array of entries. */
  stage: 'before' | 'within' | 'after' = 'before';
  #entryStart: number | undefined;
  #offset = 0;
  #depth = 0;
  #isInString = false;
  #isEscaping = false;
  #isInLog = false;
  /** The start of the latest string, which is the key when a bracket follows it. */
  #key = '';

  /** Gives the entries that end in `chunk`. */
  push(chunk: Buffer): Span[] {
    const spans: Span[] = [];
    let index = 0;
    while (index < chunk.length && this.stage !== 'after') {
      if (this.#isInString) {
        index = this.#readString(chunk, index);
        continue;
      }
      const byte = chunk[index++];
      if (byte === QUOTE) {
        this.#isInString = true;
        this.#key = '';
      } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.#open(byte, this.#offset + index - 1);
      else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) this.#close(this.#offset + index, spans);
    }
    this.#offset += chunk.length;
    return spans;
  }

  #open(bracket: number, offset: number): void {
    if (this.stage === 'within') {
      if (this.#depth === ENTRIES_DEPTH) this.#entryStart = offset;
    } else if (this.#depth === 1) this.#isInLog = bracket === OPEN_BRACE && this.#key === 'log';
    else if (this.#depth === 2 && this.#isInLog && bracket === OPEN_BRACKET && this.#key === 'entries')
      this.stage = 'within';
    this.#depth++;
  }

  #close(end: number, spans: Span[]): void {
    this.#depth--;
    if (this.stage !== 'within' || this.#depth > ENTRIES_DEPTH) return;
    if (this.#entryStart === undefined) this.stage = 'after';
    else spans.push({ start: this.#entryStart, end });
    this.#entryStart = undefined;
  }

  /** Leaps to the next quote, since bodies are most of a file. Gives the index at which to go on. */
  #readString(chunk: Buffer, start: number): number {
    const from = this.#isEscaping ? start + 1 : start;
    const quote = chunk.indexOf(QUOTE, from);
    const end = quote === -1 ? chunk.length : quote;
    let backslashes = 0;
    while (end - backslashes > from && chunk[end - backslashes - 1] === BACKSLASH) backslashes++;
    const isEscaped = backslashes % 2 === 1;
    if (this.stage === 'before' && this.#key.length < MAX_KEY_LENGTH)
      this.#key += chunk.toString('latin1', start, Math.min(end, start + MAX_KEY_LENGTH));
    this.#isEscaping = quote === -1 && isEscaped;
    this.#isInString = quote === -1 || isEscaped;
    return end + 1;
  }
}
