import type { HeaderList } from '../../../shared/headers.ts';
import type {
  CertificateInfo,
  Diagnosis,
  ProxyTest,
  StepName,
  TestStep,
  TranscriptLine,
} from '../../../shared/proxy/test-result.ts';
import { maskHeaders } from '../../../shared/secrets.ts';
import type { ResponseHead } from '../../client/messages.ts';
import type { Trace } from '../../client/transport/proxy/trace.ts';

const ANNOUNCING =
  /^(?:via|forwarded|cache-status|proxy-(?:agent|connection|status)|x-(?:cache|forwarded|proxy|squid|bluecoat|zscaler).*)$/i;
const PROXY_SERVERS = /^(?:squid|tinyproxy|privoxy|mitmproxy|zscaler)/i;

/** Whether a response header is one that a proxy adds. */
function announcesProxy([name, value]: HeaderList[number]): boolean {
  return ANNOUNCING.test(name) || (name.toLowerCase() === 'server' && PROXY_SERVERS.test(value));
}

/** Builds a test's result from the trace of its connection, and reports it after each step. */
export class TestRecorder implements Trace {
  readonly #test: ProxyTest = {
    ok: false,
    steps: [],
    diagnosis: null,
    transcript: [],
    certificates: [],
    response: null,
    announced: [],
  };
  readonly #startedMs = performance.now();
  readonly #onProgress: ((soFar: ProxyTest) => void) | undefined;
  #isOver = false;

  constructor(onProgress: ((soFar: ProxyTest) => void) | undefined) {
    this.#onProgress = onProgress;
  }

  get step(): StepName | undefined {
    return this.#test.steps.at(-1)?.step;
  }

  get hasHeardBack(): boolean {
    return this.#test.transcript.some(({ direction }) => direction === 'received');
  }

  begin(step: StepName): void {
    if (this.#isOver) return;
    this.#endStep(true);
    this.#test.steps.push({ step, ok: null, startMs: this.#elapsedMs(), ms: 0, detail: '' });
    this.#onProgress?.(structuredClone(this.#test));
  }

  found(detail: string): void {
    const step = this.#running();
    if (step) step.detail = detail;
    this.log('note', detail);
  }

  log(direction: TranscriptLine['direction'], text: string): void {
    if (!this.#isOver) this.#test.transcript.push({ direction, text });
  }

  sawHeaders(headers: HeaderList): void {
    const all = [...this.#test.announced, ...maskHeaders(headers.filter(announcesProxy))];
    this.#test.announced = [...new Map(all.map((header) => [header.join(':'), header])).values()];
  }

  sawCertificates(chain: CertificateInfo[]): void {
    this.#test.certificates = chain;
  }

  succeed(head: ResponseHead): ProxyTest {
    this.#endStep(true);
    this.#isOver = true;
    // The error that Squid names in a login challenge is no error once the login has passed.
    const announced = this.#test.announced.filter(([name]) => name.toLowerCase() !== 'x-squid-error');
    return { ...this.#test, ok: true, announced, response: { ...head, headers: maskHeaders(head.headers) } };
  }

  /** Stops the clock of the step that failed. Finding out why may take longer. */
  stop(): void {
    this.#endStep(false);
    this.#isOver = true;
  }

  fail(diagnosis: Diagnosis): ProxyTest {
    const steps = this.#test.steps.map((step) => (step.ok ? step : { ...step, detail: diagnosis.problem }));
    return {
      ...this.#test,
      steps,
      diagnosis,
      transcript: [...this.#test.transcript, { direction: 'note', text: diagnosis.problem }],
    };
  }

  #running(): TestStep | undefined {
    return this.#test.steps.find(({ ok }) => ok === null);
  }

  #endStep(ok: boolean): void {
    const step = this.#running();
    if (step) Object.assign(step, { ok, ms: Math.round((this.#elapsedMs() - step.startMs) * 10) / 10 });
  }

  #elapsedMs(): number {
    return Math.round((performance.now() - this.#startedMs) * 10) / 10;
  }
}
