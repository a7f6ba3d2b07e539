import type { HeaderList } from '../headers.ts';
import type { DiagnosisCode } from './diagnoses.ts';
import type { ProxyInfo } from './info.ts';

/** The steps of a connection, in order. A test has only those that its route needs. */
export const STEP_TITLES = {
  dns: 'DNS',
  tcp: 'TCP',
  'proxy-tls': 'TLS to the proxy',
  handshake: 'Handshake',
  login: 'Login',
  connect: 'Connection to the target',
  tls: 'TLS to the target',
  response: 'Response',
} as const;

export type StepName = keyof typeof STEP_TITLES;

export interface TestStep {
  step: StepName;
  /** `null` while it runs. */
  ok: boolean | null;
  /** Since the test began. */
  startMs: number;
  ms: number;
  detail: string;
}

export interface CertificateInfo {
  subject: string;
  issuer: string;
  names: string[];
  validFrom: number;
  validTo: number;
  fingerprint: string;
}

export interface Diagnosis {
  code: DiagnosisCode;
  /** What is wrong. */
  problem: string;
  /** What to try. */
  remedy: string;
  /** The fields to change, where another protocol answers on the proxy's port. */
  correction: Pick<ProxyInfo, 'type' | 'remoteDns'> | null;
}

export interface TranscriptLine {
  direction: 'sent' | 'received' | 'note';
  text: string;
}

/** The result of a proxy test, or what is known of it so far. It holds no secret. */
export interface ProxyTest {
  ok: boolean;
  steps: TestStep[];
  /** Set when a step has failed. */
  diagnosis: Diagnosis | null;
  transcript: TranscriptLine[];
  /** The chain that the last TLS peer showed, its own certificate first. */
  certificates: CertificateInfo[];
  response: { status: number; statusText: string; headers: HeaderList } | null;
  /** The headers by which a proxy announces itself, such as Via. */
  announced: HeaderList;
}

export function totalMs({ steps }: Pick<ProxyTest, 'steps'>): number {
  return Math.max(0, ...steps.map(({ startMs, ms }) => startMs + ms));
}
