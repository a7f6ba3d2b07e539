import { createHash, createPrivateKey } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createAuthority } from '../../support/certificates.ts';
import { freePort, startDaemon } from '../../support/daemon.ts';

export const USER = { name: 'jöe', password: 'pässword' };
export const PAGE = 'A line that compresses well.\n'.repeat(200);
export const PASSPHRASE = 'open sesame';

const MODULES = `mpm_event authn_core authn_file authz_core authz_user auth_basic auth_digest
  ssl http2 headers filter deflate brotli dav dav_fs`.split(/\s+/);
const PAGES = ['open', 'basic', 'digest', 'gzip', 'br', 'dav'];

interface Ports {
  http: number;
  https: number;
  mutual: number;
}

function configuration(root: string, ports: Ports) {
  const tls = `SSLEngine on
    SSLCertificateFile server.crt
    SSLCertificateKeyFile server.key`;
  return `
    ${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
    ${Object.values(ports)
      .map((port) => `Listen 127.0.0.1:${port}`)
      .join('\n')}
    ${process.getuid() === 0 ? 'User www-data\nGroup www-data' : ''}
    ServerName a.example
    DefaultRuntimeDir run
    PidFile httpd.pid
    ErrorLog "|/bin/cat"
    DocumentRoot "${root}/site"
    DavLockDB "${root}/run/locks"
    Protocols h2 http/1.1
    Header set Cache-Control no-cache

    <Location /basic/>
      AuthType Basic
      AuthName members
      AuthUserFile basic.users
      Require valid-user
    </Location>
    <Location /digest/>
      AuthType Digest
      AuthName members
      AuthDigestDomain /digest/
      AuthUserFile digest.users
      Require valid-user
    </Location>
    # By default Apache adds -gzip or -br to the ETag, and then does not know it again.
    <Location /gzip/>
      SetOutputFilter DEFLATE
      RequestHeader edit If-None-Match '^"(.*)-gzip"$' '"$1", "$1-gzip"'
    </Location>
    <Location /br/>
      SetOutputFilter BROTLI_COMPRESS
      RequestHeader edit If-None-Match '^"(.*)-br"$' '"$1", "$1-br"'
    </Location>
    <Location /dav/>
      Dav on
    </Location>

    <VirtualHost 127.0.0.1:${ports.https}>
      ${tls}
    </VirtualHost>
    <VirtualHost 127.0.0.1:${ports.mutual}>
      ${tls}
      SSLCACertificateFile authority.crt
      SSLVerifyClient require
      Header set X-Client "%{SSL_CLIENT_S_DN_CN}s"
    </VirtualHost>
  `;
}

function passwordFiles({ name, password }: typeof USER) {
  const digest = createHash('md5').update(`${name}:members:${password}`).digest('hex');
  return {
    'basic.users': `${name}:{SHA}${createHash('sha1').update(password).digest('base64')}\n`,
    'digest.users': `${name}:members:${digest}\n`,
  };
}

/** Debian's Apache httpd on three ports of loopback, with all of its files in a new folder. */
export async function startApache() {
  const root = mkdtempSync(join(tmpdir(), 'cachescope-apache-'));
  const ports = { http: await freePort(), https: await freePort(), mutual: await freePort() };
  const authority = await createAuthority();
  const server = await authority.issue();
  const client = await authority.issue(['the-client']);

  /** Dates a file back, since Apache gives a weak ETag to one that changed in the last second. */
  function settle(path: string) {
    const past = new Date(Date.now() - 60_000);
    utimesSync(join(root, path), past, past);
  }

  const files = {
    ...Object.fromEntries(PAGES.map((folder) => [`site/${folder}/page`, PAGE])),
    ...passwordFiles(USER),
    'authority.crt': authority.cert,
    'server.crt': server.cert,
    'server.key': server.key,
    'httpd.conf': configuration(root, ports),
  };
  mkdirSync(join(root, 'run'));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
    settle(path);
  }
  // Started by root, the workers run as www-data.
  chmodSync(root, 0o755);
  for (const writable of ['run', 'site/dav']) chmodSync(join(root, writable), 0o777);

  const remove = () => rmSync(root, { recursive: true, force: true });
  const args = ['-d', root, '-f', 'httpd.conf', '-DFOREGROUND'];
  const daemon = await startDaemon('apache2', args, { port: ports.mutual }).catch((error) => {
    remove();
    throw error;
  });
  const encryption = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: PASSPHRASE } as const;
  return {
    authorityFile: join(root, 'authority.crt'),
    client: { cert: client.cert, key: createPrivateKey(client.key).export(encryption) },
    url: (path: string, listener: keyof Ports = 'http') =>
      `${listener === 'http' ? 'http' : 'https'}://a.example:${ports[listener]}${path}`,
    settle: (urlPath: string) => settle(`site${urlPath}`),
    stop: () => daemon.stop().finally(remove),
  };
}
