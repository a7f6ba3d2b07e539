import type { HeaderList } from '../../../../shared/headers.ts';
import type { CertificateInfo, StepName, TranscriptLine } from '../../../../shared/proxy/test-result.ts';

/** Watches a connection being made. The proxy tester is real requests' own code, with one of these. */
export interface Trace {
  /** The step before has succeeded, and `step` begins. */
  begin(step: StepName): void;
  /** What the current step has found. */
  found(detail: string): void;
  /** No secret may be in `text`. */
  log(direction: TranscriptLine['direction'], text: string): void;
  sawHeaders(headers: HeaderList): void;
  sawCertificates(chain: CertificateInfo[]): void;
}

function ignore(): void {}

export const NO_TRACE: Trace = {
  begin: ignore,
  found: ignore,
  log: ignore,
  sawHeaders: ignore,
  sawCertificates: ignore,
};
