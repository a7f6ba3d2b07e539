import { execFile, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CachescopeError } from '../../shared/errors.ts';
import { maskUrl } from '../../shared/secrets.ts';
import { shellQuote } from '../../shared/shell.ts';
import { ROOT } from '../installation.ts';
import { tell } from './terminal.ts';

const DOWNLOAD_TIMEOUT_MS = 180_000;
/** An Electron that fails sooner than this never showed a window. */
const START_UP_MS = 10_000;
const KEPT_LOG_CHARS = 8000;

/** Why the desktop app cannot start, to follow "…, because". */
type Obstacle = { because: string; remedy?: string };

function hasDisplay(): boolean {
  const needsVariable = process.platform !== 'darwin' && process.platform !== 'win32';
  return !needsVariable || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

async function findElectron(signal: AbortSignal): Promise<string | Obstacle> {
  let entry: string;
  try {
    entry = createRequire(import.meta.url).resolve('electron');
  } catch {
    return { because: 'the electron package is not installed' };
  }
  if (!process.env.ELECTRON_OVERRIDE_DIST_PATH && !existsSync(join(dirname(entry), 'path.txt'))) {
    tell('Downloading Electron, which is needed once. Pass --browser to do without it.');
  }
  try {
    // Loading the package downloads a missing binary, noisily and without a time limit.
    const args = ['--print', 'require(process.argv[1])', entry];
    const { stdout } = await promisify(execFile)(process.execPath, args, {
      signal,
      timeout: DOWNLOAD_TIMEOUT_MS,
      env: downloadEnvironment(process.env),
    });
    const binary = stdout.trim().split('\n').at(-1) ?? '';
    return existsSync(binary) ? binary : { because: `there is no Electron binary at ${binary}` };
  } catch (error) {
    const { stderr = '', killed } = error as { stderr?: string; killed?: boolean };
    const cause = killed
      ? 'it took too long'
      : (/^\s*(?:\[cause\]: )?\w*Error: (.*)/m.exec(stderr.split('[cause]: ').at(-1) ?? '')?.[1] ??
        'no reason was given');
    return {
      because: `Electron’s binary could not be downloaded (${cause.replace(/\S+/g, (word) => maskUrl(word))})`,
      remedy:
        'Behind a proxy, set HTTPS_PROXY, and NODE_EXTRA_CA_CERTS if it has a certificate of its own. ELECTRON_MIRROR names another source.',
    };
  }
}

/** Electron's download follows the proxy variables only when it is told to. */
export function downloadEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return env.https_proxy || env.HTTPS_PROXY ? { ELECTRON_GET_USE_PROXY: 'true', ...env } : env;
}

/** Ubuntu 24.04 allows Chromium's usual sandbox only to the programs that it knows. */
export function remedyFor(log: string, binary: string): string | undefined {
  if (!/SUID sandbox helper|No usable sandbox/.test(log)) return undefined;
  const helper = shellQuote(join(dirname(binary), 'chrome-sandbox'));
  return `To allow its sandbox, run: sudo chown root ${helper} && sudo chmod 4755 ${helper}`;
}

/** The line of Chromium's log that best explains a failure, without its prefix. */
function complaintIn(log: string): string | undefined {
  const lines = log.trim().split('\n');
  const line = lines.find((each) => /FATAL|Missing X server|error while loading/.test(each)) ?? lines.at(-1);
  return line?.replace(/^\[.*?\]\s*/, '').trim() || undefined;
}

function runElectron(binary: string, args: string[], signal: AbortSignal): Promise<Obstacle | undefined> {
  // Terminals inside Electron-based editors set this, and it turns Electron into plain Node.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const child = spawn(binary, [ROOT, ...args], { env, signal, stdio: ['ignore', 'inherit', 'pipe'] });
  const startedAtMs = performance.now();
  let log = '';
  child.stderr.on('data', (chunk: Buffer) => {
    log = (log + chunk.toString()).slice(-KEPT_LOG_CHARS);
  });
  return new Promise((resolve, reject) => {
    child.on('error', (error) => resolve({ because: `Electron could not be run (${error.message})` }));
    child.on('close', (code, killedBy) => {
      if (code === 0 || signal.aborted) return resolve(undefined);
      const because = `Electron stopped (${complaintIn(log) ?? killedBy ?? `exit code ${code}`})`;
      if (performance.now() - startedAtMs < START_UP_MS) resolve({ because, remedy: remedyFor(log, binary) });
      else reject(new CachescopeError('INTERNAL', `${because}.`));
    });
  });
}

/** Runs the desktop app until it is closed, or gives the reason why it cannot start. */
export async function launchDesktop(args: string[], signal: AbortSignal): Promise<Obstacle | undefined> {
  if (!hasDisplay()) return { because: 'there is no display' };
  const binary = await findElectron(signal);
  return typeof binary === 'string' ? runElectron(binary, args, signal) : binary;
}

/** Best effort: the address has been printed too. */
export function openInBrowser(url: string): void {
  if (!hasDisplay()) return;
  const openers: Partial<Record<NodeJS.Platform, string[]>> = {
    darwin: ['open'],
    win32: ['rundll32', 'url.dll,FileProtocolHandler'],
  };
  const [program = 'xdg-open', ...args] = openers[process.platform] ?? [];
  spawn(program, [...args, url], { stdio: 'ignore', detached: true })
    .on('error', () => tell('No browser could be started. Open the address yourself.'))
    .unref();
}
