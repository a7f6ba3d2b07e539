/**
 * Everything that can be wrong with a connection through a proxy, and what to try.
 * `{proxy}` and `{target}` stand for their hosts and ports, and `{detail}` for what was seen.
 */
export const DIAGNOSES = {
  'unknown-host': {
    problem: 'The name of {proxy} does not resolve.',
    remedy: 'Check its spelling. A company proxy often resolves only on the office network or the VPN.',
  },
  'port-closed': {
    problem: 'Nothing listens at {proxy}: the connection was refused.',
    remedy: 'Check the port, and that the proxy is running. The usual ports are 3128, 8080 and 1080.',
  },
  'no-route': {
    problem: 'There is no route to {proxy} ({detail}).',
    remedy: 'Check your network, and connect to the VPN if the proxy needs it.',
  },
  'port-silent': {
    problem: '{proxy} did not answer in time.',
    remedy:
      'A firewall may be dropping the traffic, or this is not the proxy’s port. Check both, or allow more time.',
  },
  'is-socks': {
    problem: '{proxy} is a {detail} proxy, which is not what the settings say.',
    remedy: 'Change the type to {detail}.',
  },
  'is-http': {
    problem: '{proxy} speaks HTTP, not SOCKS.',
    remedy: 'Change the type to HTTP, as in http://{proxy}.',
  },
  'tls-expected': {
    problem: '{proxy} expects TLS, and was spoken to without it.',
    remedy: 'Change the type to HTTPS, as in https://{proxy}.',
  },
  'tls-not-expected': {
    problem: '{proxy} speaks plain HTTP, not TLS.',
    remedy:
      'Change the type to HTTP, as in http://{proxy}. That type carries https requests too, still encrypted.',
  },
  'not-a-proxy': {
    problem: '{proxy} did not answer as a proxy of this type does: {detail}.',
    remedy: 'Check the port and the type.',
  },
  'login-missing': {
    problem: '{proxy} wants a login ({detail}), and none was given.',
    remedy: 'Add a user and a password.',
  },
  'login-wrong': {
    problem: '{proxy} refused the user or the password ({detail}).',
    remedy: 'Check both. In a URL, characters such as @, / and % must be percent-encoded.',
  },
  'login-unsupported': {
    problem: '{proxy} offers only {detail} for logging in, which Cachescope does not speak.',
    remedy:
      'Run a local relay that does, such as Px or Cntlm, and use that as the proxy. Or ask for Basic or Digest.',
  },
  'login-needs-resend': {
    problem: '{proxy} answered with a {detail} challenge, and a streamed body cannot be sent twice.',
    remedy: 'Send it again with the same client, which now knows the challenge, or give the body as bytes.',
  },
  'port-forbidden': {
    problem: '{proxy} forbids CONNECT to {target} ({detail}).',
    remedy: 'Most proxies allow tunnels to port 443 only. Use that port, or ask for this one to be allowed.',
  },
  forbidden: {
    problem: '{proxy} does not allow {target} ({detail}).',
    remedy:
      'Its rules block this target or this computer. Try another target, or ask whoever runs the proxy.',
  },
  'target-unknown': {
    problem: 'The name of {target} does not resolve on this computer{detail}.',
    remedy: 'Check its spelling. With SOCKS, let the proxy resolve names: use socks5h or socks4a.',
  },
  'target-unreachable': {
    problem: '{target} cannot be reached{detail}.',
    remedy:
      'Check the target’s host and port. If it is on your own network, leave it out of the proxy with no_proxy.',
  },
  'untrusted-certificate': {
    problem: 'The certificate of {detail}, which is not trusted.',
    remedy:
      'If that is your company’s authority, save its CA certificate as a PEM file, and name the file in the setting EXTRA_CA_CERTS.',
  },
  'tls-failed': {
    problem: '{detail}',
    remedy: 'Check the host name and the port, and this computer’s clock.',
  },
} as const;

export type DiagnosisCode = keyof typeof DIAGNOSES;

export function wordDiagnosis(
  code: DiagnosisCode,
  facts: { proxy: string; target: string; detail: string },
): { problem: string; remedy: string } {
  const fill = (text: string): string =>
    text.replace(/\{(proxy|target|detail)\}/g, (_, name: keyof typeof facts) => facts[name]);
  return { problem: fill(DIAGNOSES[code].problem), remedy: fill(DIAGNOSES[code].remedy) };
}
