import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, versionOf } from '../installation.ts';

/**
 * A checkout holds better-sqlite3 13, which needs Node-API 10, and a Node of its own that has it.
 * Gives that Node if the running one is too old. An installed package needs none: it gets version 12.
 */
export function nodeForSqlite(nodeApi = Number(process.versions.napi), root = ROOT): string | undefined {
  if (nodeApi >= 10) return undefined;
  const node = join(root, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');
  const sqlite = join(root, 'node_modules/better-sqlite3');
  if (node === process.execPath || !existsSync(node) || !existsSync(sqlite)) return undefined;
  return Number.parseInt(versionOf(sqlite), 10) >= 13 ? node : undefined;
}

/** Runs this same command line on `node`, and ends as that does. */
export async function handOver(node: string): Promise<void> {
  const { spawn } = await import('node:child_process');
  const { endLike, supervise } = await import('./child.ts');
  endLike(await supervise(spawn(node, process.argv.slice(1), { stdio: 'inherit' })));
}
