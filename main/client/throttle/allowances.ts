import type { Allowance, QuotaLeft } from '../../../shared/contract/network.ts';
import { QUOTAS, type Throttle, throttleFor } from '../../../shared/throttles.ts';
import type { ThrottleLog } from '../../store/throttle-log.ts';

/** For each throttle with a quota or a pause, what is left to the hosts that it has counted. */
export async function allowances(
  throttleLog: ThrottleLog,
  throttles: readonly Throttle[],
  nowMs: number,
): Promise<Allowance[]> {
  if (throttles.length === 0) return [];
  const counted = (await throttleLog.hosts()).flatMap((host) => {
    const url = URL.parse(`http://${host}`);
    const match = url && throttleFor(throttles, url);
    return match?.host === host ? [match] : [];
  });
  const all = throttles.flatMap((throttle) => {
    const hosts = counted.filter((match) => match.throttle === throttle).map(({ host }) => host);
    return (hosts.length > 0 ? hosts : [throttle.host]).map((host) =>
      allowance(throttleLog, host, throttle, nowMs),
    );
  });
  return (await Promise.all(all)).filter(
    ({ quotas, pausedUntil }) => quotas.length > 0 || pausedUntil !== null,
  );
}

async function allowance(
  throttleLog: ThrottleLog,
  host: string,
  throttle: Throttle,
  nowMs: number,
): Promise<Allowance> {
  const quotas: QuotaLeft[] = [];
  for (const { name, windowMs } of QUOTAS) {
    const limit = throttle[name];
    if (limit === undefined) continue;
    const { count, oldestMs } = await throttleLog.sentAfter(host, nowMs - windowMs, limit);
    quotas.push({
      name,
      limit,
      left: limit - count,
      refillsAt: oldestMs === null ? null : oldestMs + windowMs,
    });
  }
  const untilMs = (await throttleLog.pausedUntil(host)) ?? nowMs;
  return { host, quotas, pausedUntil: untilMs > nowMs ? untilMs : null };
}
