export type BodyLanguage = 'json' | 'html' | 'xml' | 'css' | 'javascript' | 'plain';

export interface BodyInfo {
  kind: 'empty' | 'text' | 'image' | 'binary';
  mediaType: string;
  /** Set for text, and for SVG, which is both an image and XML. */
  language: BodyLanguage | null;
  /** Bytes once the content-codings are removed. */
  size: number;
  storedSize: number;
  /** The content-codings that were removed, such as `gzip`. */
  codings: string[];
  /** `reason` completes "…, because": `the Content-Type header names it`. */
  charset: { name: string; reason: string } | null;
  /** Whether a pretty-printed form exists. Large and malformed bodies have none. */
  canPretty: boolean;
  /** A safe name for "Save as". */
  fileName: string;
}

/** Text comes in pages, so that no body is too large to look at. */
export interface TextPage {
  text: string;
  page: number;
  pageCount: number;
  /** The line number, from 1, at which this page starts. */
  firstLine: number;
}

export interface BodyMatches {
  /** The first matches. `from` and `to` are offsets in the text of `page`. */
  matches: { page: number; from: number; to: number }[];
  total: number;
}

/** Long values are cut short. */
export interface SelectedElement {
  name: string;
  /** With each run of white space as one space. */
  text: string;
  attributes: [name: string, value: string][];
  markup: string;
}

export interface SelectorMatches {
  /** The first matches. */
  elements: SelectedElement[];
  total: number;
}

export interface DiffLine {
  change: 'same' | 'added' | 'removed' | 'skipped';
  /** For `skipped`, a note such as `120 unchanged lines`. */
  text: string;
}

/** What a re-fetch changed. Secret header values are masked. */
export interface ResponseDiff {
  status: { before: number | null; after: number | null };
  headers: DiffLine[];
  body: { changed: boolean; summary: string; lines: DiffLine[] };
}
