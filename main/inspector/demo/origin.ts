import { createHash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { RESOURCES } from './resources.ts';

const ENCODERS: Record<string, (body: Buffer) => Buffer> = { gzip: gzipSync, br: brotliCompressSync };

/** Answers a request to the demo's sites as if the time were `nowMs`. */
export function serveResource(request: IncomingMessage, response: ServerResponse, nowMs: number): void {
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
