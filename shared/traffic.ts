import type { NearTwin, RunSummary, TrafficRecord, TrafficRow } from './contract/traffic.ts';
import { formatBytes, formatDuration, plural } from './format.ts';
import { type Reason, stateReason } from './reasons.ts';

export function mainReason({ result, reason, forwarded, storage }: TrafficRecord): Reason {
  if (result === 'not stored') return storage ?? reason;
  return result === 'revalidated' ? (forwarded ?? reason) : reason;
}

/** The one sentence that best explains a request, to stand beside its result. */
export function headlineOf(record: TrafficRecord & Pick<TrafficRow, 'twin'>): string {
  const causes = record.twin?.differences.map(({ cause }) => cause).join(', and ');
  if (causes) return `${causes.charAt(0).toUpperCase()}${causes.slice(1)}.`;
  return stateReason(mainReason(record)).text.replace(
    /^(?:Not stored|The request failed): (.)/,
    (_, first: string) => first.toUpperCase(),
  );
}

/** `12 requests, 9 hits, which saved 1.2 MB and 3 s.` */
export function totalsOf({ requests, hits, bytesSaved, savedMs }: RunSummary): string {
  const time = savedMs < 1000 ? `${Math.round(savedMs)} ms` : formatDuration(savedMs);
  const saved = hits === 0 ? '' : `, which saved ${formatBytes(bytesSaved)} and ${time}`;
  return `${plural(requests, 'request')}, ${plural(hits, 'hit')}${saved}.`;
}

/** A near twin's difference, and what to do about it. */
export function twinSentences({ text, differences }: NearTwin): string[] {
  return [text, ...differences.map(({ remedy }) => remedy)];
}
