import { CachescopeError } from '../../../../shared/errors.ts';
import { type DiagnosisCode, wordDiagnosis } from '../../../../shared/proxy/diagnoses.ts';
import { hostAndPort, type ProxyInfo } from '../../../../shared/proxy/info.ts';

export interface Endpoint {
  host: string;
  port: number;
}

/** A proxy, and where a connection through it is meant to go. */
export interface ProxyHop {
  proxy: ProxyInfo;
  target: Endpoint;
}

export function endpointOf({
  hostname,
  port,
  protocol,
}: Pick<URL, 'hostname' | 'port' | 'protocol'>): Endpoint {
  return {
    host: hostname.replace(/^\[(.*)]$/, '$1'),
    port: Number(port) || (protocol === 'https:' ? 443 : 80),
  };
}

interface Evidence {
  detail?: string;
  status?: number;
  realm?: string;
  cause?: unknown;
}

/** The proxy could not be reached, or would not carry the request. The origin has not seen it. */
export class ProxyFailed extends CachescopeError {
  readonly diagnosis: DiagnosisCode;
  readonly problem: string;
  readonly remedy: string;
  /** Its host and port. */
  readonly proxy: string;
  /** What an HTTP proxy answered, such as 407, and the realm that it named. */
  readonly status: number | undefined;
  readonly realm: string | undefined;

  constructor(diagnosis: DiagnosisCode, hop: ProxyHop, { detail = '', status, realm, cause }: Evidence = {}) {
    const proxy = hostAndPort(hop.proxy);
    const { problem, remedy } = wordDiagnosis(diagnosis, {
      proxy,
      target: hostAndPort(hop.target),
      detail,
    });
    super('PROXY_FAILED', `The proxy failed. ${problem} ${remedy}`, { cause });
    this.diagnosis = diagnosis;
    this.problem = problem;
    this.remedy = remedy;
    this.proxy = proxy;
    this.status = status;
    this.realm = realm;
  }
}
