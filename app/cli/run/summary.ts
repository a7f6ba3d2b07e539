import type { LoggedRequest } from '../../../main/store/store.ts';
import type { RunSummary } from '../../../shared/contract/traffic.ts';
import { formatCount } from '../../../shared/format.ts';
import { oneLine } from '../../../shared/printable.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import { totalsOf } from '../../../shared/traffic.ts';

const SHOWN_CAUSES = 4;
const SHOWN_URLS = 20;

const NOTHING_CAME = [
  'cachescope: No request came through the proxy.',
  '  If the program made some, it ignores the proxy variables. Give it $https_proxy as its proxy,',
  '  and have it trust $SSL_CERT_FILE. Both are set during the run.',
];

/** What a run tells on stderr when it ends. */
export function summaryLines(summary: RunSummary, misses: readonly LoggedRequest[]): string[] {
  if (summary.requests === 0) return NOTHING_CAME;
  const width = formatCount(summary.causes[0]?.count ?? 0).length;
  // A refused certificate stops a program, however seldom it happens.
  const shown = summary.causes.filter(
    ({ cause }, index) => index < SHOWN_CAUSES || cause.includes('certificate'),
  );
  const causes = shown.flatMap(({ count, cause, remedy }) => [
    `  ${formatCount(count).padStart(width)} × ${cause}`,
    ...(remedy === null ? [] : [`  ${' '.repeat(width)}   ${remedy}`]),
  ]);
  return [`cachescope: ${totalsOf(summary)}`, ...causes, ...offlineLines(misses)].map(oneLine);
}

function offlineLines(misses: readonly LoggedRequest[]): string[] {
  const missing = misses.filter(({ reason }) => reason.code === 'offline-miss');
  const requests = [...new Set(missing.map(({ method, url }) => `${method} ${maskUrl(url)}`))];
  if (requests.length === 0) return [];
  const rest = requests.length - SHOWN_URLS;
  return [
    'cachescope: These are not in the cache, and got a 504:',
    ...requests.slice(0, SHOWN_URLS).map((request) => `  ${request}`),
    ...(rest > 0 ? [`  and ${formatCount(rest)} more`] : []),
  ];
}
