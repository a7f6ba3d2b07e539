import type { ReactNode } from 'react';
import type { Sort } from '../../shared/contract/calls.ts';
import type { EntryRow } from '../../shared/contract/entries.ts';
import { formatCount } from '../../shared/format.ts';
import { mediaType } from '../../shared/headers.ts';
import { Freshness } from '../ui/Freshness.tsx';
import { Badge, Bytes, HASH_ONLY, keepsOnlyHash, Moment, Status, Unknown, Url } from '../ui/facts.tsx';
import type { TableColumn } from '../ui/table-columns.tsx';
import { splitUrl, visibleUrl } from '../ui/url.ts';

export interface EntryColumn extends TableColumn {
  name: Sort['by'];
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
      <Name row={row} />
      {row.variant !== undefined && (
        <span className="entry-variant truncate" title={row.variant}>
          <bdi dir="ltr">{row.variant}</bdi>
        </span>
      )}
      {redirectsTo !== null && (
        <bdi className="redirect-target truncate muted" dir="ltr" title={visibleUrl(redirectsTo)}>
          → {staysOnHost ? target.path : target.host + target.path}
        </bdi>
      )}
    </>
  );
}

export const COLUMNS: readonly EntryColumn[] = [
  {
    name: 'expiresAt',
    title: 'Fresh for',
    width: 100,
    priority: 5,
    cell: (row, nowMs) => <Freshness entry={row} nowMs={nowMs} />,
  },
  {
    name: 'status',
    title: 'Status',
    width: 50,
    priority: 6,
    cell: ({ status }) => <Status status={status} />,
  },
  { name: 'url', title: 'URL', cell: urlCell },
  {
    name: 'contentType',
    title: 'Type',
    width: 52,
    priority: 2,
    cell: ({ contentType }) =>
      contentType === null ? (
        <Unknown />
      ) : (
        <span className="truncate" title={contentType}>
          {shortType(contentType)}
        </span>
      ),
  },
  {
    name: 'size',
    title: 'Size',
    width: 54,
    priority: 4,
    descending: true,
    cell: ({ size }) => <Bytes bytes={size} />,
  },
  {
    name: 'storedAt',
    title: 'Stored',
    width: 82,
    priority: 3,
    descending: true,
    cell: (row, nowMs) => <Moment atMs={row.storedAt} nowMs={nowMs} />,
  },
  {
    name: 'hits',
    title: 'Hits',
    width: 44,
    priority: 1,
    descending: true,
    cell: ({ hits }) => (hits === null ? <Unknown /> : <span className="numeric">{formatCount(hits)}</span>),
  },
];

/** A package's name says more than its URL, which only repeats it. */
function Name({ row }: { row: EntryRow }): ReactNode {
  if (row.package !== undefined)
    return (
      <>
        <strong className="entry-package truncate">{row.package}</strong>
        <span className="muted truncate">{URL.parse(row.url ?? '')?.host}</span>
      </>
    );
  if (!keepsOnlyHash(row)) return <Url url={row.url} />;
  return (
    <span className="muted truncate" title={HASH_ONLY}>
      URL kept as a hash
    </span>
  );
}
