import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ensureBuilt, spawnCli } from './cli.ts';

interface HostOptions {
  /** CACHESCOPE_HOME. By default a new folder, which `stop` removes. */
  home?: string;
  /** By default `open --browser`. For the demo, `['demo', '--browser']`. */
  args?: string[];
  env?: NodeJS.ProcessEnv;
}

/** Starts the built CLI's browser host on a free port. `url` is the page, with its token. */
export async function startBrowserHost({
  home: givenHome,
  args = ['open', '--browser'],
  env,
}: HostOptions = {}) {
  ensureBuilt('renderer');
  const home = givenHome ?? mkdtempSync(join(tmpdir(), 'cachescope-'));
  const child = spawnCli([...args, '--port', '0', '--no-open'], { home, env });
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });

  /** Gives the exit code, and all that was said on stderr. */
  async function stop() {
    child.kill();
    const [code] = await closed;
    if (givenHome === undefined) rmSync(home, { recursive: true, force: true });
    return { code, stderr };
  }

  const { value: line = '' } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
  const url = /http:[^\s"]+/.exec(line)?.[0];
  if (url === undefined) throw new Error(`The browser host did not start: ${(await stop()).stderr}`);
  const { origin, hash } = new URL(url);
  return { url, origin, token: hash.replace('#token=', ''), home, line, stop };
}

export type BrowserHost = Awaited<ReturnType<typeof startBrowserHost>>;
