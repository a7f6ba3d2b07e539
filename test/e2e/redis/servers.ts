import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { vi } from 'vitest';
import { freePort, startDaemon } from '../../support/daemon.ts';

/** A server without KEYS, FLUSHDB and FLUSHALL, as hosted ones often are. `admin` speaks to its plain port. */
export async function startRedis(args: string[] = [], { port = 0, password = '' } = {}) {
  port ||= await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'cachescope-redis-'));
  const disabled = ['KEYS', 'FLUSHDB', 'FLUSHALL'].flatMap((name) => ['--rename-command', name, '']);
  const basics = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--requirepass', password];
  const daemon = await startDaemon('redis-server', [...basics, ...disabled, ...args], { port, cwd: folder });
  const admin = new Redis({ host: '127.0.0.1', port, password, lazyConnect: true });
  return {
    port,
    admin,
    pid: daemon.pid,
    url: `redis://127.0.0.1:${port}`,
    async stop() {
      admin.disconnect();
      await daemon.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export async function startCluster() {
  const nodes = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ]) {
    const busPort = await freePort();
    const node = await startRedis([
      '--cluster-enabled',
      'yes',
      '--cluster-port',
      `${busPort}`,
      '--cluster-announce-ip',
      '127.0.0.1',
    ]);
    await node.admin.call('cluster', 'addslotsrange', first, last);
    for (const other of nodes) await other.admin.call('cluster', 'meet', '127.0.0.1', node.port, busPort);
    nodes.push(node);
  }
  const stop = () => Promise.all(nodes.map((node) => node.stop()));
  const isFormed = async ({ admin }) => (await admin.cluster('INFO')).includes('cluster_state:ok');
  await vi
    .waitUntil(async () => (await Promise.all(nodes.map(isFormed))).every(Boolean), { timeout: 15_000 })
    .catch(async (error) => {
      await stop();
      throw error;
    });
  return { nodes, url: nodes[0].url, stop };
}
