import { codeOf, messageOf } from '../../../shared/errors.ts';
import { TlsFailed } from '../../../shared/http-errors.ts';
import { type DiagnosisCode, wordDiagnosis } from '../../../shared/proxy/diagnoses.ts';
import { hostAndPort, type ProxyInfo, type ProxyType } from '../../../shared/proxy/info.ts';
import type { Diagnosis } from '../../../shared/proxy/test-result.ts';
import { isUnknownHost } from '../../client/transport/failures.ts';
import { type Endpoint, ProxyFailed } from '../../client/transport/proxy/proxy-failed.ts';

interface Tested {
  proxy: ProxyInfo | null;
  target: Endpoint;
}

function diagnosis(code: DiagnosisCode, { proxy, target }: Tested, detail = ''): Diagnosis {
  const facts = { proxy: proxy ? hostAndPort(proxy) : '', target: hostAndPort(target), detail };
  return { code, ...wordDiagnosis(code, facts), correction: null };
}

export function diagnoseError(error: unknown, tested: Tested): Diagnosis {
  if (error instanceof ProxyFailed)
    return { code: error.diagnosis, problem: error.problem, remedy: error.remedy, correction: null };
  if (error instanceof TlsFailed) {
    return error.untrustedIssuer === undefined
      ? diagnosis('tls-failed', tested, error.message)
      : diagnosis(
          'untrusted-certificate',
          tested,
          `${tested.target.host} was issued by ${error.untrustedIssuer}`,
        );
  }
  const code = codeOf(error) ?? '';
  if (isUnknownHost(code)) return diagnosis('target-unknown', tested);
  return diagnosis(
    'target-unreachable',
    tested,
    ` (${code === 'ECONNREFUSED' ? 'connection refused' : messageOf(error)})`,
  );
}

/** `isProxyAlive` says that the proxy has answered something, so that the silence lies beyond it. */
export function diagnoseSilence(tested: Tested, isProxyAlive: boolean): Diagnosis {
  if (tested.proxy !== null && !isProxyAlive) return diagnosis('port-silent', tested);
  return diagnosis(
    'target-unreachable',
    tested,
    `${tested.proxy ? ' from the proxy' : ''}: it did not answer in time`,
  );
}

export function diagnoseWrongType(type: ProxyType, proxy: ProxyInfo, target: Endpoint): Diagnosis {
  const isSocks = type === 'socks4' || type === 'socks5';
  const plainCode = proxy.type === 'https' ? 'tls-not-expected' : 'is-http';
  const code = isSocks ? 'is-socks' : type === 'https' ? 'tls-expected' : plainCode;
  // Names stay with the proxy, as they did under HTTP.
  const correction = isSocks ? { type, remoteDns: type === 'socks5' } : { type };
  return { ...diagnosis(code, { proxy, target }, type.toUpperCase()), correction };
}
