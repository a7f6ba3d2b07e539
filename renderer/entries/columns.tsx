import type { ReactNode } from 'react';
import type { Sort } from '../../shared/contract/calls.ts';
import type { EntryRow } from '../../shared/contract/entries.ts';
import { formatCount } from '../../shared/format.ts';
import { mediaType } from '../../shared/headers.ts';
import { Freshness } from '../ui/Freshness.tsx';
import { Badge, Bytes, HASH_ONLY, keepsOnlyHash, Moment, Status, Unknown, Url } from '../ui/facts.tsx';
import { splitUrl, visibleUrl } from '../ui/url.ts';

interface Column {
  by: Sort['by'];
  title: string;
  /** A first click puts the largest or newest on top. */
  descending?: boolean;
  cell(row: EntryRow, nowMs: number): ReactNode;
}

const SHORT_TYPES = new Map([
  ['svg+xml', 'svg'],
  ['plain', 'text'],
  ['javascript', 'js'],
  ['octet-stream', 'binary'],
]);

/** `application/problem+json` gives `json`. */
function shortType(contentType: string): string {
  const subtype = mediaType(contentType).replace(/^.*\/(x-)?/, '');
  return SHORT_TYPES.get(subtype) ?? subtype.replace(/^.*\+/, '');
}

function urlCell(row: EntryRow): ReactNode {
  const { url, method, redirectsTo, problem } = row;
  const target = splitUrl(visibleUrl(redirectsTo ?? ''));
  const staysOnHost = url?.startsWith(`${target.scheme}${target.host}/`);
  return (
    <>
      {problem !== null && (
        <span title={problem}>
          <Badge tone="bad">damaged</Badge>
        </span>
      )}
      {method !== null && method !== 'GET' && <Badge tone="neutral">{method}</Badge>}
      {keepsOnlyHash(row) ? (
        <span className="muted truncate" title={HASH_ONLY}>
          URL kept as a hash
        </span>
      ) : (
        <Url url={url} />
      )}
      {redirectsTo !== null && (
        <bdi className="redirect-target truncate muted" dir="ltr" title={visibleUrl(redirectsTo)}>
          → {staysOnHost ? target.path : target.host + target.path}
        </bdi>
      )}
    </>
  );
}

export const COLUMNS: readonly Column[] = [
  { by: 'expiresAt', title: 'Fresh for', cell: (row, nowMs) => <Freshness entry={row} nowMs={nowMs} /> },
  { by: 'status', title: 'Status', cell: ({ status }) => <Status status={status} /> },
  { by: 'url', title: 'URL', cell: urlCell },
  {
    by: 'contentType',
    title: 'Type',
    cell: ({ contentType }) =>
      contentType === null ? (
        <Unknown />
      ) : (
        <span className="truncate" title={contentType}>
          {shortType(contentType)}
        </span>
      ),
  },
  { by: 'size', title: 'Size', descending: true, cell: ({ size }) => <Bytes bytes={size} /> },
  {
    by: 'storedAt',
    title: 'Stored',
    descending: true,
    cell: (row, nowMs) => <Moment atMs={row.storedAt} nowMs={nowMs} />,
  },
  {
    by: 'hits',
    title: 'Hits',
    descending: true,
    cell: ({ hits }) => (hits === null ? <Unknown /> : <span className="numeric">{formatCount(hits)}</span>),
  },
];
