import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';

const SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGBREAK']
    : ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'];
/** A terminal sends these to the child too, and a second Ctrl+C often means "stop cleaning up". */
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT', 'SIGBREAK'];
/** Ending by any other would dump this process's memory, or not end it. */
const REPEATABLE: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'];

export interface Ending {
  /** As a shell gives it. */
  exitCode: number;
  signal: NodeJS.Signals | null;
}

/** Waits for a child that stands in this process's place, and passes signals on to it meanwhile. */
export function supervise(child: ChildProcess): Promise<Ending> {
  const hasTerminal = process.platform === 'win32' || [0, 1, 2].some((fd) => isatty(fd));
  for (const signal of SIGNALS)
    process.on(signal, () => (hasTerminal && FROM_KEYBOARD.includes(signal)) || child.kill(signal));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code, signal) =>
      resolve({ exitCode: code ?? 128 + (signal ? constants.signals[signal] : 0), signal }),
    );
  });
}

/** Ends as the child did. A shell stops a loop only for a command that a signal has really ended. */
export function endLike({ exitCode, signal }: Ending): void {
  process.exitCode = exitCode;
  for (const name of SIGNALS) process.removeAllListeners(name);
  if (signal !== null && REPEATABLE.includes(signal))
    process.once('exit', () => process.kill(process.pid, signal));
}
