import { generate } from 'selfsigned';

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
    /** Valid for 127.0.0.1 and for each of `hosts`. */
    async issue(hosts = ['a.example', 'b.example', 'proxy.example', 'localhost'], options = {}) {
      const altNames = [...hosts.map((value) => ({ type: 2, value })), { type: 7, ip: '127.0.0.1' }];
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
