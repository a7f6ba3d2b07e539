import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import spawn from 'cross-spawn';
import { cachescopeHome } from '../../../main/home.ts';
import { RunTally } from '../../../main/inspector/misses/run-tally.ts';
import { CertificateAuthority } from '../../../main/proxy/https/authority.ts';
import { startLocalProxy } from '../../../main/proxy/local/server.ts';
import { routedEnvironment } from '../../../main/proxy/run/environment.ts';
import { replayLocation } from '../../../main/proxy/run/recording.ts';
import { everyBundle, readTrust } from '../../../main/proxy/run/trust.ts';
import { Configuration } from '../../../main/settings/configuration.ts';
import type { LoggedRequest } from '../../../main/store/store.ts';
import type { RunInfo, RunSummary } from '../../../shared/contract/traffic.ts';
import { CachescopeError, codeOf, messageOf } from '../../../shared/errors.ts';
import { oneLine } from '../../../shared/printable.ts';
import { maskCommand } from '../../../shared/shell.ts';
import { builtFile } from '../../installation.ts';
import type { Ending } from '../child.ts';
import { endLike, supervise } from '../child.ts';
import type { GlobalOptions } from '../command.ts';
import { ENDING_SIGNALS } from '../interruption.ts';
import { tell } from '../terminal.ts';
import { locationOf } from '../with-cache.ts';
import { summaryLines } from './summary.ts';

export interface RunFlags extends GlobalOptions {
  aggressive?: boolean;
  maxAge?: number;
  offline?: boolean;
  cachePost?: boolean;
  identity?: string;
  ignoreParam?: string[];
  ignoreCookie?: string[];
}

const NO_REQUESTS: RunSummary = { requests: 0, hits: 0, bytesSaved: 0, savedMs: 0, causes: [] };

/** As a shell has them. */
const START_FAILURES: Record<string, { exitCode: number; remedy: string }> = {
  ENOENT: {
    exitCode: 127,
    remedy: 'there is no such program. Check its name and PATH. For a shell line, use: sh -c "…"',
  },
  EACCES: {
    exitCode: 126,
    remedy: 'it is not executable. Check its permissions, or name its interpreter first',
  },
};

export async function run(words: string[], flags: RunFlags): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'cachescope-run-'));
  // Also when this process fails, or a signal comes before the program has started.
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const leave = (signal: NodeJS.Signals): void => process.exit(128 + constants.signals[signal]);
  for (const signal of ENDING_SIGNALS) process.once(signal, leave);

  const settings = new Configuration(cachescopeHome());
  const { problem, warnings, settings: states } = settings.report();
  const mistake =
    problem ?? states.find((state) => state.problem !== null && state.name !== 'PROXY_PROFILE')?.problem;
  if (mistake) throw new CachescopeError('INVALID_SETTING', mistake);
  const trust = readTrust(process.env);
  for (const warning of [...warnings, ...trust.warnings]) tell(`cachescope: ${warning}`);

  const tally = new RunTally();
  const {
    aggressive,
    maxAge,
    offline,
    identity,
    ignoreParam: ignoreParams = [],
    ignoreCookie: ignoreCookies = [],
  } = flags;
  // Offline nothing is sent, so no harm can come of answering a POST that was recorded.
  const caching = { aggressive, maxAge, offline, identity, cachePost: flags.cachePost || offline };
  const info: RunInfo = {
    id: randomUUID().slice(0, 8),
    command: maskCommand(words),
    startedAt: Date.now(),
    end: null,
    summary: NO_REQUESTS,
  };
  const onTraffic = (record: LoggedRequest): void => {
    // A run that sends nothing leaves nothing in the cache.
    if (tally.requests === 0) store.logRun?.(info);
    tally.add(record);
  };
  const authority = await CertificateAuthority.create('Cachescope run');
  const proxy = await startLocalProxy({
    location: offline && flags.cache !== undefined ? replayLocation(flags.cache, folder) : locationOf(flags),
    settings,
    port: 0,
    authority,
    run: { id: info.id, caching, ignoreParams, ignoreCookies, trusted: everyBundle(trust), onTraffic },
  });

  const { store } = proxy;
  try {
    const routing = {
      proxy: new URL(proxy.url),
      certificate: authority.certificate,
      trust,
      folder,
      nodePreload: builtFile('node-preload.cjs'),
    };
    const env = routedEnvironment(process.env, routing);
    const started = start(words, env);
    for (const signal of ENDING_SIGNALS) process.off(signal, leave);
    const ending = await started;
    await proxy.stop();
    const summary = await tally.summary(store);
    if (tally.requests > 0)
      store.logRun?.({ ...info, end: { at: Date.now(), exitCode: ending.exitCode }, summary });
    if (ending.hasStarted) tell(summaryLines(summary, tally.misses).join('\n'));
    endLike(ending);
  } finally {
    await proxy.close();
  }
}

async function start(
  [program = '', ...args]: string[],
  env: NodeJS.ProcessEnv,
): Promise<Ending & { hasStarted: boolean }> {
  try {
    return { ...(await supervise(spawn(program, args, { env, stdio: 'inherit' }))), hasStarted: true };
  } catch (error) {
    const { exitCode = 126, remedy = messageOf(error) } = START_FAILURES[codeOf(error) ?? ''] ?? {};
    tell(oneLine(`cachescope: Cannot run ${maskCommand([program])}: ${remedy}.`));
    return { exitCode, signal: null, hasStarted: false };
  }
}
