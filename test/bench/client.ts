import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, median, report, whole, withRig } from './measure.ts';

const PEERS = ['undici SQLite', 'make-fetch-happen', 'httplib2'];
const WORK = [
  ['warm', 'Warm hits, 2,000 URLs', 6],
  ['cold', 'Cold hits, 10,000 URLs, each read once', 2],
  ['mixed', 'One miss in ten', 2],
  ['misses', 'Misses, one at a time', 1],
  ['parallel', 'Misses, 16 at once', 1.3],
] as const;

export const benchClient = () =>
  withRig(({ origin, folder, env }) => {
    const node = (...args: string[]) => execFileSync(process.execPath, ['--no-warnings', ...args], { env });
    function rateOf(client: string, work: string) {
      const scratch = mkdtempSync(join(folder, 'run-'));
      const output =
        client === 'httplib2'
          ? execFileSync(
              '/usr/bin/python3',
              [join(import.meta.dirname, 'httplib2_run.py'), work, origin, scratch],
              { env },
            )
          : node(join(import.meta.dirname, 'client-run.ts'), client, work, origin, scratch);
      rmSync(scratch, { recursive: true });
      return Number(output);
    }

    for (const [work, title, target] of WORK) {
      // In turns, so that a change in the machine's speed counts on both sides of the ratio.
      const turns = [1, 2, 3].map(() => ['Cachescope', PEERS[0]].map((client) => rateOf(client, work)));
      const [ours, ...peers] = [
        ...[0, 1].map((side) => median(turns.map((turn) => turn[side]))),
        ...PEERS.slice(1).map((client) => rateOf(client, work)),
      ];
      const others = peers.map(
        (rate, index) => `${PEERS[index]} ${whole(rate)} (${(ours / rate).toFixed(2)}x)`,
      );
      report(
        title,
        `${whole(ours)} a second; ${others.join(', ')}`,
        `${target}x undici SQLite`,
        ours >= target * peers[0],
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
