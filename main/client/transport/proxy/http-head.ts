import type { Socket } from 'node:net';
import type { HeaderList } from '../../../../shared/headers.ts';
import { maskHeaders, maskUrl } from '../../../../shared/secrets.ts';
import type { ResponseHead } from '../../messages.ts';
import { unexpected } from '../failures.ts';
import { formatHead, headLength, headTooLarge, MAX_HEAD_BYTES, mayBeHead, parseHead } from '../http1/head.ts';
import { readMessage } from './read-message.ts';
import type { Trace } from './trace.ts';

export interface RequestHead {
  method: string;
  target: string;
  headers: HeaderList;
}

/** Sends a request without a body, and reads up to the end of the final response's headers. */
export async function exchangeHeads(
  socket: Socket,
  { method, target, headers }: RequestHead,
  trace: Trace,
): Promise<ResponseHead> {
  trace.log('sent', transcript(`${method} ${maskUrl(target)} HTTP/1.1`, headers));
  socket.write(formatHead(`${method} ${target} HTTP/1.1`, headers), 'latin1');
  for (let room = MAX_HEAD_BYTES; ; ) {
    const bytes = await readMessage(socket, (start) => {
      if (!mayBeHead(start)) throw unexpected(start);
      const length = headLength(start);
      if ((length ?? start.length) > room) throw headTooLarge();
      return length;
    });
    room -= bytes.length;
    const head = parseHead(bytes, () => {});
    trace.log('received', transcript(statusLine(head), head.headers));
    trace.sawHeaders(head.headers);
    if (head.status >= 200) return head;
  }
}

export function statusLine({ status, statusText }: ResponseHead): string {
  return `${status} ${statusText}`.trimEnd();
}

function transcript(firstLine: string, headers: HeaderList): string {
  return [firstLine, ...maskHeaders(headers).map(([name, value]) => `${name}: ${value}`)].join('\n');
}
