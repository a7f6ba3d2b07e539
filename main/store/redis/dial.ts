import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { RedisAddress } from './address.ts';

/** How long Redis may take to accept a connection, or to answer a small command. */
export const TIMEOUT_MS = 2000;

export type Client = Redis | Cluster;
export type Endpoint = Pick<RedisAddress, 'host' | 'port'>;

export async function mastersOf(client: Client): Promise<Redis[]> {
  if (!('nodes' in client)) return [client];
  // The client forgets a node that has closed an idle connection.
  await new Promise<void>((resolve, reject) =>
    client.refreshSlotsCache((error) => (error ? reject(error) : resolve())),
  );
  return client.nodes('master');
}

export function endpointsOf(client: Client): Endpoint[] {
  if (!('nodes' in client)) return [];
  return client.nodes().flatMap(({ options: { host, port } }) => (host && port ? { host, port } : []));
}

/**
 * Connects once: the client never retries, and its sockets keep no process alive.
 * `knownNodes` are those of an earlier connection to a cluster, whose first node may since have gone.
 */
export async function dial(address: RedisAddress, knownNodes: readonly Endpoint[]): Promise<Client> {
  const { Cluster, Redis } = await import('ioredis');
  const { host, port, db } = address;
  const options = await optionsFor(address);
  if (knownNodes.length === 0) {
    const node = new Redis({ ...options, host, port, db, enableOfflineQueue: false, retryStrategy: null });
    unrefSocket(node);
    const greeting = await connect(node, () => node.call('hello'));
    if (!(Array.isArray(greeting) && greeting.includes('cluster'))) return node;
    node.disconnect();
  }
  const cluster = new Cluster([{ host, port }, ...knownNodes], {
    redisOptions: options,
    lazyConnect: true,
    // Each node connects on its first command, and the next ones have to wait for that.
    enableOfflineQueue: true,
    enableReadyCheck: false,
    clusterRetryStrategy: () => null,
    retryDelayOnClusterDown: 0,
    retryDelayOnFailover: 0,
    // Certificates name hosts, not the addresses that they resolve to.
    dnsLookup: (name, found) => found(null, name),
  });
  cluster.on('+node', unrefSocket);
  await connect(cluster, async () => {});
  return cluster;
}

async function optionsFor(address: RedisAddress): Promise<Omit<RedisOptions, 'replyMapping'>> {
  return {
    username: address.username,
    password: address.password ?? process.env.CACHESCOPE_REDIS_PASSWORD,
    tls: address.isTls ? await tlsFor(address) : undefined,
    protocol: 2,
    lazyConnect: true,
    enableReadyCheck: false,
    disableClientInfo: true,
    autoResendUnfulfilledCommands: false,
    connectTimeout: TIMEOUT_MS,
    disconnectTimeout: 0,
  };
}

async function tlsFor({ host, caFile }: RedisAddress): Promise<ConnectionOptions> {
  return {
    servername: isIP(host) ? undefined : host,
    ca: caFile === undefined ? undefined : await readFile(caFile),
  };
}

function unrefSocket(node: Redis): void {
  node.on('connect', () => node.stream.unref());
}

/** The client tells of a refused password, certificate or database only by an event. */
async function connect<Result>(client: Client, greet: () => Promise<Result>): Promise<Result> {
  let problem: unknown;
  client.on('error', (error: unknown) => {
    problem ??= error;
  });
  try {
    const result = await within(TIMEOUT_MS, client.connect().then(greet));
    if (problem !== undefined) throw problem;
    return result;
  } catch (error) {
    client.disconnect();
    throw problem ?? error;
  }
}

/** The timer is also what keeps the process alive while an answer is due. */
export function within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error(`no answer within ${Math.round(ms / 1000)} s`));
    // If this process was the busy one, an answer that is waiting in the socket still counts.
    const timer = setTimeout(() => setImmediate(giveUp), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
