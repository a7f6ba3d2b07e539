import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import type { HeaderList } from '../../../shared/headers.ts';
import { Pipeline } from '../../client/pipeline.ts';
import { createRequest } from '../../client/request.ts';
import { nuke } from '../../store/sqlite/space.ts';
import { SqliteStore } from '../../store/sqlite/store.ts';
import { RESOURCES } from './resources.ts';

export interface Demo {
  /** The demo's own cache. */
  location: string;
  /** Stops the origin. */
  close(): Promise<void>;
}

/** The time that the demo's origin and client share. It runs behind while the cache is being filled. */
class DemoClock {
  minutesBehind = 0;
  readonly now = (): number => Date.now() - this.minutesBehind * 60_000;
}

/** Starts an origin on loopback, and fills a cache from it through the real client. */
export async function startDemo(home: string): Promise<Demo> {
  const clock = new DemoClock();
  const server = createServer((request, response) => serveResource(request, response, clock.now()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = async (): Promise<void> => {
    server.close().closeAllConnections();
    await once(server, 'close');
  };

  const location = join(home, 'demo.db');
  try {
    await fill(location, (server.address() as AddressInfo).port, clock);
  } catch (error) {
    await close();
    throw error;
  }
  return { location, close };
}

async function fill(location: string, port: number, clock: DemoClock): Promise<void> {
  const store = new SqliteStore(location);
  // An earlier demo's entries name a port on which nothing listens now.
  nuke(store.file.sql.db);
  const pipeline = new Pipeline({ store, now: clock.now });
  const visits = RESOURCES.flatMap((resource) =>
    resource.visits.map((minutesAgo) => ({ ...resource, minutesAgo })),
  );
  try {
    for (const { site, path, languages = ['en'], minutesAgo } of visits.sort(
      (a, b) => b.minutesAgo - a.minutesAgo,
    )) {
      clock.minutesBehind = minutesAgo;
      for (const language of languages) {
        const options = { headers: { 'Accept-Language': language }, followRedirects: false };
        await pipeline.read(
          await pipeline.send(createRequest(`http://${site}.localhost:${port}${path}`, options)),
        );
      }
    }
    await editDelivery(store, port);
  } finally {
    clock.minutesBehind = 0;
    await pipeline.close();
    store.close();
  }
}

/** As someone would who tests how a program takes an outage. */
async function editDelivery(store: SqliteStore, port: number): Promise<void> {
  const [entry] = store.lookup(`http://api.localhost:${port}/v1/delivery`);
  if (entry === undefined) return;
  const body = Buffer.from('{"error":"The carrier does not answer."}');
  const headers: HeaderList = [
    ['Content-Type', 'application/json'],
    ['Retry-After', '120'],
    ['Content-Length', String(body.length)],
  ];
  const times = { requestTimeMs: Date.now() - 60_000, responseTimeMs: Date.now() - 60_000 };
  const writer = store.write({
    ...entry,
    ...times,
    status: 503,
    statusText: 'Service Unavailable',
    headers,
    isEdited: true,
  });
  await writer.append(body);
  await writer.commit();
}

const ENCODERS: Record<string, (body: Buffer) => Buffer> = { gzip: gzipSync, br: brotliCompressSync };

/** Answers a request to the demo's sites as if the time were `nowMs`. */
function serveResource(request: IncomingMessage, response: ServerResponse, nowMs: number): void {
  const site = request.headers.host?.split('.', 1)[0];
  const resource = RESOURCES.find((candidate) => candidate.site === site && candidate.path === request.url);
  response.setHeader('Date', new Date(nowMs).toUTCString());
  if (resource === undefined) {
    response.writeHead(404, { 'Content-Type': 'text/plain' }).end('The demo has no such page.\n');
    return;
  }

  const { status = 200, headers, body = '', tagged } = resource;
  const content = Buffer.from(
    typeof body === 'function' ? body(nowMs, request.headers['accept-language'] ?? '') : body,
  );
  const etag = `"${createHash('sha256').update(content).digest('hex').slice(0, 8)}"`;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  if (tagged) response.setHeader('ETag', etag);
  const isUnchanged = status === 200 && request.headers['if-none-match'] === etag;
  response.statusCode = isUnchanged ? 304 : status;
  response.end(isUnchanged ? undefined : (ENCODERS[headers['Content-Encoding'] ?? '']?.(content) ?? content));
}
