import type { TrafficRecord } from './contract/traffic.ts';
import { type Reason, stateReason } from './reasons.ts';

function mainReason({ result, reason, forwarded, storage }: TrafficRecord): Reason {
  if (result === 'not stored') return storage ?? reason;
  return result === 'revalidated' ? (forwarded ?? reason) : reason;
}

/** The one sentence that best explains a request, to stand beside its result. */
export function headlineOf(record: TrafficRecord): string {
  return stateReason(mainReason(record)).text.replace(
    /^(?:Not stored|The request failed): (.)/,
    (_, first: string) => first.toUpperCase(),
  );
}
