import type { Quota } from '../throttles.ts';
import type { SettingState } from './settings.ts';

export interface ConnectionState {
  state: 'unknown' | 'online' | 'unreachable';
  /** What the state was learned from, as a sentence. */
  evidence: string;
}

export interface ConnectionReport extends ConnectionState {
  offline: SettingState;
}

export interface QuotaLeft {
  name: Quota['name'];
  limit: number;
  left: number;
  /** When `left` next grows. It is null while nothing is spent. */
  refillsAt: number | null;
}

/** What a throttled host may still be sent. */
export interface Allowance {
  /** A pattern, if no host that it matches has been asked yet. */
  host: string;
  quotas: QuotaLeft[];
  /** The end of the pause that the host asked for with Retry-After. */
  pausedUntil: number | null;
}
