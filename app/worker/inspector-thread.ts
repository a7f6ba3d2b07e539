import { MessageChannel, Worker } from 'node:worker_threads';
import type { InspectorOptions } from '../../main/inspector/inspector.ts';
import type { Inspect, Relay } from '../../shared/contract/calls.ts';
import { CallClient } from '../../shared/contract/channel.ts';
import { CachescopeError, messageOf } from '../../shared/errors.ts';
import { builtFile } from '../installation.ts';
import { serveKeyring } from './keyring-channel.ts';

const CLOSE_GRACE_MS = 3000;

type ThreadOptions = Pick<InspectorOptions, 'home' | 'version' | 'location' | 'keyring'>;

/** The inspector, in a worker thread. The first call starts it, and so does the first after a crash. */
export class InspectorThread {
  readonly #options: ThreadOptions;
  readonly #script: string;
  readonly #client = new CallClient((message) => this.#running().postMessage(message));
  #worker: Worker | undefined;
  #isClosed = false;

  readonly relay: Relay = this.#client.call;
  /** The worker checks each call against the contract, so its results have the contract's types. */
  readonly call = this.relay as Inspect;

  constructor(options: ThreadOptions, script = builtFile('worker.js')) {
    this.#options = options;
    this.#script = script;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const worker = this.#worker;
    if (worker === undefined) return;
    const deadline = setTimeout(() => worker.terminate(), CLOSE_GRACE_MS);
    worker.postMessage('close');
    await new Promise((resolve) => worker.once('exit', resolve));
    clearTimeout(deadline);
  }

  #running(): Worker {
    if (this.#worker !== undefined) return this.#worker;
    if (this.#isClosed) throw this.#failure('it was closed');

    const worker = this.#start();
    let cause: string | undefined;
    worker.on('message', (reply) => this.#client.receive(reply));
    worker.on('error', (error) => {
      cause = messageOf(error);
    });
    worker.on('exit', (code) => {
      this.#worker = undefined;
      this.#client.failAll(this.#failure(cause ?? `exit code ${code}`));
    });
    this.#worker = worker;
    return worker;
  }

  #start(): Worker {
    const { keyring, ...workerData } = this.#options;
    if (keyring === undefined) return new Worker(this.#script, { workerData });
    const { port1, port2: keyringPort } = new MessageChannel();
    serveKeyring(keyring, port1);
    return new Worker(this.#script, {
      workerData: { ...workerData, keyringPort },
      transferList: [keyringPort],
    });
  }

  #failure(cause: string): CachescopeError {
    if (this.#isClosed) return new CachescopeError('CANCELLED', 'Cachescope is closing.');
    return new CachescopeError('INTERNAL', `The inspector stopped (${cause}). Try again to restart it.`);
  }
}
