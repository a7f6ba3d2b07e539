import type { ConnectionState } from '../../shared/contract/network.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { discard } from '../client/body.ts';
import type { EventListener } from '../client/events.ts';
import { Pipeline } from '../client/pipeline.ts';
import { createRequest } from '../client/request.ts';
import type { Configuration } from '../settings/configuration.ts';
import { followSettings } from '../settings/http.ts';

const PROBE_INTERVAL_MS = 30_000;
const PROBE_TIMEOUT_MS = 5000;
const UNREACHABLE = new Set(['SERVER_NOT_FOUND', 'CONNECTION_FAILED', 'PROXY_FAILED', 'TIMEOUT']);

/** Learns whether the network is there from requests that are made anyway, and from the user's probe URL. */
export class ConnectionMonitor {
  state: ConnectionState = { state: 'unknown', evidence: 'No request has been sent yet.' };
  readonly #settings: Configuration;
  readonly #now: () => number;
  readonly #closing = new AbortController();
  #lastProbe: { url: string; atMs: number } | undefined;
  #probing: Promise<void> | undefined;

  constructor(settings: Configuration, now: () => number) {
    this.#settings = settings;
    this.#now = now;
  }

  readonly listener: EventListener = (event) => {
    this.#learn(event);
    // One dead server is not a dead network, and the probe can tell which it is.
    if (event.type === 'failure') this.#lastProbe = undefined;
  };

  /** Callers ask while they show the state, so nothing is sent when nobody looks. */
  probeIfDue(): void {
    const url = this.#settings.getOrDefault('PROBE_URL');
    if (url === '' || this.#probing || this.#settings.getOrDefault('OFFLINE')) return;
    const atMs = this.#now();
    if (this.#lastProbe?.url === url && Math.abs(atMs - this.#lastProbe.atMs) < PROBE_INTERVAL_MS) return;
    this.#lastProbe = { url, atMs };
    this.#probing = this.#probe(url)
      .catch((error: unknown) => {
        if (UNREACHABLE.has(codeOf(error) ?? '')) return;
        this.state = { state: 'unknown', evidence: `The probe failed. ${messageOf(error)}` };
      })
      .finally(() => {
        this.#probing = undefined;
      });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#probing;
  }

  async #probe(url: string): Promise<void> {
    const pipeline = new Pipeline(followSettings(this.#settings, { onEvent: this.#learn, throttles: [] }));
    const once = { followRedirects: false, retries: 1, timeoutMs: PROBE_TIMEOUT_MS };
    try {
      const request = createRequest(url, { ...once, method: 'HEAD', signal: this.#closing.signal });
      discard((await pipeline.send(request)).body);
    } finally {
      await pipeline.close();
    }
  }

  readonly #learn: EventListener = (event) => {
    if (event.type === 'response')
      this.state = { state: 'online', evidence: `${new URL(event.url).host} answered the last request.` };
    else if (event.type === 'failure' && UNREACHABLE.has(codeOf(event.error) ?? ''))
      this.state = { state: 'unreachable', evidence: messageOf(event.error) };
  };
}
