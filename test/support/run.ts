import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createAuthority } from './certificates.ts';
import { runCli, spawnCli } from './cli.ts';
import { startOrigin } from './origin.ts';
import { scratchFolder } from './scratch.ts';

/** An https origin, and `cachescope run` in a home of its own that trusts that origin. */
export async function startRunRig(routes = {}) {
  const home = scratchFolder();
  const authority = await createAuthority();
  const tls = await authority.issue();
  const origin = await startOrigin(routes, { tls });
  onTestFinished(() => origin.close());
  const originCa = join(home, 'origin-ca.pem');
  writeFileSync(originCa, authority.cert);
  const optionsWith = (env) => ({ home, env: { HOME: home, CACHESCOPE_EXTRA_CA_CERTS: originCa, ...env } });
  return {
    home,
    origin,
    originCa,
    tls,
    cli: (args, env = {}) => runCli(args, optionsWith(env)),
    run: (flags, command, env = {}) => runCli(['run', ...flags, '--', ...command], optionsWith(env)),
    spawn: (args, env = {}) => spawnCli(args, optionsWith(env)),
  };
}

export const nodeScript = (script, ...args) => [
  process.execPath,
  '--input-type=module',
  '-e',
  script,
  ...args,
];

/** Prints the status and the text of each URL. */
export const fetching = (...urls) =>
  nodeScript(
    'for (const url of process.argv.slice(1)) { const r = await fetch(url); console.log(r.status, await r.text()); }',
    ...urls,
  );
