import type { BodyMatches, TextPage } from '../../shared/contract/bodies.ts';

const PAGE_CHARS = 500_000;
const MAX_MATCHES = 1000;

interface PageStart {
  offset: number;
  line: number;
}

/** Finds `text` as it is written, in any letter case. */
export function literalPattern(text: string, flags = ''): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), `i${flags}`);
}

/** A long text cut into pages, at line ends where it has them. */
export class PagedText {
  readonly #text: string;
  readonly #starts: PageStart[] = [{ offset: 0, line: 1 }];

  constructor(text: string, pageChars = PAGE_CHARS) {
    // An editor counts CRLF as one character, and the offsets of matches must agree with it.
    this.#text = text.replace(/\r\n?/g, '\n');
    for (let offset = 0, line = 1; this.#text.length - offset > pageChars; ) {
      const page = trimToBoundary(this.#text.slice(offset, offset + pageChars));
      offset += page.length;
      line += countNewlines(page);
      this.#starts.push({ offset, line });
    }
  }

  /** A page past the end gives the last one, since the body may have been replaced by a shorter one. */
  page(wanted: number): TextPage {
    const page = Math.min(wanted, this.#starts.length - 1);
    return {
      text: this.#text.slice(this.#offsetOf(page), this.#offsetOf(page + 1)),
      page,
      pageCount: this.#starts.length,
      firstLine: this.#starts[page]?.line ?? 1,
    };
  }

  /** A match that runs on to the next page is marked up to the end of its first. */
  search(text: string): BodyMatches {
    const pattern = literalPattern(text, 'g');
    const matches: BodyMatches['matches'] = [];
    let total = 0;
    let page = 0;
    while (pattern.test(this.#text)) {
      if (++total > MAX_MATCHES) continue;
      const from = pattern.lastIndex - text.length;
      while (from >= this.#offsetOf(page + 1)) page++;
      const to = Math.min(pattern.lastIndex, this.#offsetOf(page + 1));
      matches.push({ page, from: from - this.#offsetOf(page), to: to - this.#offsetOf(page) });
    }
    return { matches, total };
  }

  #offsetOf(page: number): number {
    return this.#starts[page]?.offset ?? this.#text.length;
  }
}

function trimToBoundary(page: string): string {
  const lineEnd = page.lastIndexOf('\n') + 1;
  if (lineEnd > page.length / 2) return page.slice(0, lineEnd);
  const splitsSurrogatePair = /[\ud800-\udbff]/.test(page.slice(-1));
  return splitsSurrogatePair ? page.slice(0, -1) : page;
}

function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
