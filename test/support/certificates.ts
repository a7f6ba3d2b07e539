import { generate } from 'selfsigned';

/** 127.0.0.1 as an IPv6 address, which reaches a server that listens on the former. */
export const LOOPBACK_AS_IPV6 = '::ffff:7f00:1';

const EC = { keyType: 'ec', algorithm: 'sha256' } as const;

/** A new certificate authority, which can issue server and client certificates. */
export async function createAuthority(name = 'Test Authority') {
  const authority = await generate([{ name: 'commonName', value: name }], {
    ...EC,
    extensions: [
      { name: 'basicConstraints', cA: true, critical: true },
      { name: 'keyUsage', keyCertSign: true, critical: true },
    ],
  });
  return {
    cert: authority.cert,
    /** Valid for 127.0.0.1, in both its forms, and for each of `hosts`. */
    async issue(hosts = ['a.example', 'b.example', 'proxy.example', 'localhost'], options = {}) {
      const altNames = [
        ...hosts.map((value) => ({ type: 2, value })),
        ...['127.0.0.1', LOOPBACK_AS_IPV6].map((ip) => ({ type: 7, ip })),
      ];
      const issued = await generate([{ name: 'commonName', value: hosts[0] }], {
        ...EC,
        ca: { key: authority.private, cert: authority.cert },
        extensions: [{ name: 'subjectAltName', altNames }],
        ...options,
      });
      return { key: issued.private, cert: issued.cert };
    },
  };
}
