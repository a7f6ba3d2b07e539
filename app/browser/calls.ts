import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Relay } from '../../shared/contract/calls.ts';
import { answer } from '../../shared/contract/channel.ts';
import { formatBytes } from '../../shared/format.ts';
import { SECURITY_HEADERS } from '../renderer-files.ts';

export const MAX_INPUT_BYTES = 16_000_000;

export function refuse(response: ServerResponse, status: number, message: string): void {
  response
    .writeHead(status, { ...SECURITY_HEADERS, 'content-type': 'text/plain; charset=utf-8' })
    .end(message);
}

/** Gives `undefined` as soon as the input passes the limit. The rest is read and dropped. */
function readInput(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > MAX_INPUT_BYTES) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}

/** Answers with one reply a line. Closing the request cancels the call. */
export async function serveCall(
  relay: Relay,
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const controller = new AbortController();
  response.on('close', () => controller.abort());

  const body = await readInput(request);
  if (body === undefined) {
    return refuse(response, 413, `The input is over the limit of ${formatBytes(MAX_INPUT_BYTES)}.`);
  }
  let input: unknown;
  try {
    input = JSON.parse(body.toString());
  } catch {
    return refuse(response, 400, 'The input is not JSON.');
  }

  response.writeHead(200, { ...SECURITY_HEADERS, 'content-type': 'application/x-ndjson' });
  await answer(relay, { name, input, signal: controller.signal }, (reply) =>
    response.write(`${JSON.stringify(reply)}\n`),
  );
  response.end();
}
