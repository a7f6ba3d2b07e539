import type { EntryPage, EntryRow, RedirectChain } from '../../shared/contract/entries.ts';
import { maskUrl } from '../../shared/secrets.ts';

/** A row as it is shown. A filter takes its URL in this form too. */
export function maskRow(row: EntryRow): EntryRow {
  return {
    ...row,
    url: row.url && maskUrl(row.url),
    redirectsTo: row.redirectsTo && maskUrl(row.redirectsTo),
  };
}

export function maskPage({ rows, total }: EntryPage): EntryPage {
  return { rows: rows.map(maskRow), total };
}

export function maskChain({ hops, loop, destination }: RedirectChain): RedirectChain {
  const masked = hops.map((hop) => ({ ...hop, from: hop.from && maskUrl(hop.from), to: maskUrl(hop.to) }));
  return { hops: masked, loop, destination: destination && maskRow(destination) };
}
