import { z } from 'zod';
import { CachescopeError, type Failure, fromFailure, toFailure } from '../errors.ts';
import type { CallOptions, Relay } from './calls.ts';

// Calls, with progress and cancellation, over anything that carries messages: IPC or a worker's port.

const callerMessage = z.discriminatedUnion('type', [
  z.object({ type: z.literal('call'), id: z.int(), name: z.string(), input: z.unknown() }),
  z.object({ type: z.literal('cancel'), id: z.int() }),
]);

export type CallerMessage = z.infer<typeof callerMessage>;

export type Reply =
  | { type: 'progress'; report: unknown }
  | { type: 'result'; output: unknown }
  | { type: 'failure'; failure: Failure };

export type ReplyMessage = Reply & { id: number };

/** Runs one call, and sends its progress and then its result or failure. */
export async function answer(
  relay: Relay,
  call: { name: string; input: unknown; signal: AbortSignal },
  send: (reply: Reply) => void,
): Promise<void> {
  try {
    const onProgress = (report: unknown): void => send({ type: 'progress', report });
    send({ type: 'result', output: await relay(call.name, call.input, { signal: call.signal, onProgress }) });
  } catch (error) {
    send({ type: 'failure', failure: toFailure(error) });
  }
}

/** The answering end. Give `receive` each message that arrives. */
export class CallServer {
  readonly #running = new Map<number, AbortController>();
  readonly #relay: Relay;
  readonly #send: (message: ReplyMessage) => void;

  constructor(relay: Relay, send: (message: ReplyMessage) => void) {
    this.#relay = relay;
    this.#send = send;
  }

  async receive(raw: unknown): Promise<void> {
    const { data: message } = callerMessage.safeParse(raw);
    if (message === undefined) return;
    const { id } = message;
    if (message.type === 'cancel') return this.#running.get(id)?.abort();

    const controller = new AbortController();
    this.#running.set(id, controller);
    await answer(this.#relay, { ...message, signal: controller.signal }, (reply) =>
      this.#send({ ...reply, id }),
    );
    this.#running.delete(id);
  }

  cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
  }
}

interface PendingCall extends CallOptions {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** The calling end. A cancelled call still waits for its reply, which may say how far it got. */
export class CallClient {
  readonly #pending = new Map<number, PendingCall>();
  readonly #send: (message: CallerMessage) => void;
  #lastId = 0;

  constructor(send: (message: CallerMessage) => void) {
    this.#send = send;
  }

  readonly call: Relay = async (name, input, { signal, onProgress } = {}) => {
    if (signal?.aborted) throw new CachescopeError('CANCELLED', 'Cancelled.');
    const id = ++this.#lastId;
    const cancel = (): void => this.#send({ type: 'cancel', id });
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject, onProgress });
        this.#send({ type: 'call', id, name, input });
      });
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.#pending.delete(id);
    }
  };

  receive(message: ReplyMessage): void {
    const pending = this.#pending.get(message.id);
    if (message.type === 'progress') pending?.onProgress?.(message.report);
    else if (message.type === 'result') pending?.resolve(message.output);
    else pending?.reject(fromFailure(message.failure));
  }

  /** For when the other end has gone. */
  failAll(error: Error): void {
    for (const pending of this.#pending.values()) pending.reject(error);
  }
}
