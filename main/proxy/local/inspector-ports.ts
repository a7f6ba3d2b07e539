import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../../shared/errors.ts';

/** Holds an empty file named `PID-PORT` for each inspector that is served to a browser. */
const FOLDER = 'inspectors';

/** Tells the proxies of every process to keep away from `port`, until the result is called. */
export function registerInspector(home: string, port: number): () => void {
  const path = join(home, FOLDER, `${process.pid}-${port}`);
  try {
    mkdirSync(join(home, FOLDER), { recursive: true, mode: 0o700 });
    writeFileSync(path, '');
    return () => rmSync(path, { force: true });
  } catch {
    // A home folder that cannot be written must not stop the inspector, which still has its token.
    return () => {};
  }
}

export function inspectorPorts(home: string): number[] {
  return namesIn(join(home, FOLDER)).flatMap((name) => {
    const [, pid, port] = /^(\d+)-(\d+)$/.exec(name) ?? [];
    return pid !== undefined && isRunning(Number(pid)) ? [Number(port)] : [];
  });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
