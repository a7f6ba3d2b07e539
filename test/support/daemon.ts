import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { delimiter } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const START_TIMEOUT_MS = 15_000;
const STOP_TIMEOUT_MS = 5_000;

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Runs a server, which must stay in the foreground, and waits until it listens on `port` of loopback. */
export async function startDaemon(
  command: string,
  args: string[],
  { port, env, cwd }: { port: number; env?: NodeJS.ProcessEnv; cwd?: string },
) {
  // Debian keeps servers in /usr/sbin, which is on root's PATH only.
  const PATH = `${process.env.PATH}${delimiter}/usr/sbin`;
  const child = spawn(command, args, { cwd, env: { ...process.env, PATH, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  await once(child, 'spawn').catch((cause) => {
    throw new Error(`Cannot run ${command}. Install it: .ci/run lists the packages.`, { cause });
  });

  const exited = once(child, 'exit');
  async function stop() {
    child.kill();
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(timer);
  }

  const deadlineMs = Date.now() + START_TIMEOUT_MS;
  while (!(await isListening(port))) {
    const ending = child.exitCode ?? child.signalCode;
    if (ending !== null || Date.now() > deadlineMs) {
      await stop();
      const problem = ending === null ? 'took too long' : `exited (${ending})`;
      throw new Error(`${command} ${problem} without listening on port ${port}:\n${output}`);
    }
    await delay(25);
  }
  return { port, pid: child.pid, output: () => output, stop };
}

async function isListening(port: number) {
  const socket = connect(port, '127.0.0.1');
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
