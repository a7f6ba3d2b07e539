import { type Charset, chooseCharset, decodeAs } from './charset.ts';
import { PagedText } from './paged-text.ts';
import { prettyPrint } from './pretty.ts';
import { type SniffedType, sniff } from './sniff.ts';

/** A body without its content-codings. Each way of reading it is worked out once, when first asked for. */
export class Content {
  readonly bytes: Buffer;
  readonly sniffed: SniffedType;
  readonly charset: Charset | null;
  #text: string | undefined;
  #pretty: Promise<string | undefined> | undefined;
  readonly #pages = new Map<'raw' | 'pretty', PagedText>();

  constructor(bytes: Buffer, contentType: string | undefined) {
    this.bytes = bytes;
    this.sniffed = sniff(bytes, contentType);
    this.charset = this.sniffed.language === null ? null : chooseCharset(bytes, contentType);
  }

  /** Bytes that are not text give one character each, so that words in them can still be found. */
  get text(): string {
    this.#text ??= this.charset ? decodeAs(this.bytes, this.charset.name) : this.bytes.toString('latin1');
    return this.#text;
  }

  async pretty(): Promise<string | undefined> {
    if (this.sniffed.language === null) return undefined;
    this.#pretty ??= prettyPrint(this.text, this.sniffed.language);
    return this.#pretty;
  }

  async pages(preferPretty: boolean): Promise<PagedText> {
    const pretty = preferPretty ? await this.pretty() : undefined;
    const form = pretty === undefined ? 'raw' : 'pretty';
    const pages = this.#pages.get(form) ?? new PagedText(pretty ?? this.text);
    this.#pages.set(form, pages);
    return pages;
  }
}
