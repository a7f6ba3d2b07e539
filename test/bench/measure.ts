import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const CLI = join(import.meta.dirname, '../../dist/cli.js');

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const whole = (value: number) => Math.round(value).toLocaleString('en-US');

export function report(work: string, figures: string, target: string, isMet: boolean) {
  console.log(`${work}\n  ${figures}\n  target: ${target}: ${isMet ? 'met' : 'MISSED'}`);
}

/** The most memory that a process has held, in MB. Linux only. `maxRSS` would count its parent's peak too. */
export function peakMegabytes(pid: number, field = 'VmHWM') {
  return (
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 0.001024
  );
}

/** Runs `work` with a scratch folder and a way to start Node servers, and then removes both. */
export async function withRig(work) {
  const folder = mkdtempSync(join(tmpdir(), 'cachescope-bench-'));
  const env = { PATH: process.env.PATH, CACHESCOPE_HOME: folder };
  const servers = [];
  async function start(...args: string[]) {
    const server = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
    servers.push(server);
    const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), once(server, 'exit')]);
    if (typeof line !== 'string') throw new Error(`${args.join(' ')} did not start.`);
    return { url: /http:\S+/.exec(line)[0], pid: server.pid };
  }
  try {
    return await work({
      folder,
      env,
      start,
      origin: (await start(join(import.meta.dirname, 'origin.ts'))).url,
    });
  } finally {
    await Promise.all(servers.map((server) => server.kill() && once(server, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The most that is acceptable. */
  target?: number;
}

export function reportFigures(figures: Figure[]) {
  for (const { name, value, unit, target } of figures) {
    const verdict = target
      ? ` (target ${target.toFixed(1)} ${unit}: ${value <= target ? 'met' : 'MISSED'})`
      : '';
    console.log(`${name}: ${value.toFixed(1)} ${unit}${verdict}`);
  }
}
