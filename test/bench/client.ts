import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CLI, median, report, whole, withRig } from './measure.ts';

const PEERS = ['undici SQLite', 'undici memory', 'make-fetch-happen'];

export const benchClient = () =>
  withRig(({ origin, folder, env }) => {
    const node = (...args: string[]) => execFileSync(process.execPath, ['--no-warnings', ...args], { env });
    const [ours, ...peers] = ['Cachescope', ...PEERS].map((name) =>
      JSON.parse(String(node(join(import.meta.dirname, 'client-run.ts'), name, origin, folder))),
    );
    for (const [work, key, target] of [
      ['Hits through Http.request', 'hits', 4],
      ['Misses that store', 'misses', 1.2],
    ]) {
      const others = peers.map(
        (peer, index) => `${PEERS[index]} ${whole(peer[key])} (${(ours[key] / peer[key]).toFixed(2)}x)`,
      );
      report(
        work,
        `${whole(ours[key])} a second; ${others.join(', ')}`,
        `${target}x undici SQLite`,
        ours[key] >= target * peers[0][key],
      );
    }

    const timed = (...args: string[]) => {
      const startMs = performance.now();
      node(...args);
      return performance.now() - startMs;
    };
    const runs = Array.from({ length: 22 }, () => [
      timed(CLI, 'fetch', `${origin}/cli`),
      timed('-e', '0'),
    ]).slice(1);
    const [fetchMs, bareMs] = [0, 1].map((column) => median(runs.map((run) => run[column])));
    report(
      'cachescope fetch on a hit',
      `${whole(fetchMs)} ms; node -e 0 ${whole(bareMs)} ms (${(fetchMs / bareMs).toFixed(2)}x)`,
      'within 3x',
      fetchMs <= 3 * bareMs,
    );
  });
