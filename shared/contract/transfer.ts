export const EXPORT_FORMAT_IDS = ['har', 'csv', 'bodies', 'fixtures', 'cache'] as const;

export type ExportFormatId = (typeof EXPORT_FORMAT_IDS)[number];

export interface ExportFormat {
  id: ExportFormatId;
  title: string;
  description: string;
  /** Without the dot. `null` for a format that is a folder. */
  extension: string | null;
  /** Whether `reveal` makes a difference. */
  masksSecrets: boolean;
}

export const EXPORT_FORMATS: readonly ExportFormat[] = [
  {
    id: 'har',
    title: 'HAR',
    description: 'Requests, responses and bodies, for a browser’s developer tools.',
    extension: 'har',
    masksSecrets: true,
  },
  {
    id: 'csv',
    title: 'CSV',
    description: 'The list without bodies, for a spreadsheet.',
    extension: 'csv',
    masksSecrets: true,
  },
  {
    id: 'bodies',
    title: 'Bodies',
    description: 'Each body as a file, in a folder for its host.',
    extension: null,
    masksSecrets: false,
  },
  {
    id: 'fixtures',
    title: 'Test fixtures',
    description: 'A folder of responses for FileHttp to answer from.',
    extension: null,
    masksSecrets: true,
  },
  {
    id: 'cache',
    title: 'Cachescope cache',
    description: 'A new cache file, with response headers and URLs unmasked.',
    extension: 'db',
    masksSecrets: false,
  },
];

/** What an import or an export did. */
export interface TransferReport {
  count: number;
  /** The most frequent reason first. Each is a sentence about one entry. */
  skipped: { reason: string; count: number }[];
  /** Set if an import took the cache past its cap. These may be imported entries, or ones that it had before. */
  evicted?: { count: number; bytes: number };
}
