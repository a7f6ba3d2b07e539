import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort, startDaemon } from './daemon.ts';

/** The login of every server here that wants one. */
export const LOGIN = { user: 'ada', password: 'open-sesame' };
export const REALM = 'corp';
/** From `openssl passwd -apr1 -salt corp open-sesame`. */
const PASSWORD_HASH = '$apr1$corp$mGVd7H2EmCovjG/N55uvM0';

type Save = (name: string, ...lines: string[]) => string;

/** Starts `command` on a free port, with its files in a folder that goes when it stops. */
async function startServer(command: string, argsFor: (port: number, save: Save) => string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'cachescope-proxy-'));
  // A server that root starts goes on as another user.
  chmodSync(folder, 0o755);
  const save: Save = (name, ...lines) => {
    const path = join(folder, name);
    writeFileSync(path, `${lines.join('\n')}\n`);
    chmodSync(path, 0o644);
    return path;
  };
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  const port = await freePort();
  try {
    const daemon = await startDaemon(command, argsFor(port, save), { port, cwd: folder });
    return { host: '127.0.0.1', port, stop: () => daemon.stop().then(removeFolder) };
  } catch (error) {
    removeFolder();
    throw error;
  }
}

function squidLogin(scheme: 'basic' | 'digest', save: Save) {
  const helper =
    scheme === 'basic'
      ? `basic_ncsa_auth ${save('users', `${LOGIN.user}:${PASSWORD_HASH}`)}`
      : `digest_file_auth ${save('users', `${LOGIN.user}:${LOGIN.password}`)}`;
  return [
    `auth_param ${scheme} program /usr/lib/squid/${helper}`,
    `auth_param ${scheme} realm ${REALM}`,
    `auth_param ${scheme} children 1`,
    'acl known proxy_auth REQUIRED',
    'http_access deny !known',
  ];
}

/** Squid, which knows one name, `a.example`, and tunnels to `connectPorts` only. */
export function startSquid(login: 'basic' | 'digest', connectPorts: number[]) {
  return startServer('squid', (port, save) => {
    const config = save(
      'squid.conf',
      `http_port 127.0.0.1:${port}`,
      'visible_hostname squid.example',
      `hosts_file ${save('hosts', '127.0.0.1 a.example')}`,
      'dns_nameservers 127.0.0.1',
      'pinger_enable off',
      'shutdown_lifetime 0 seconds',
      'pid_filename none',
      'netdb_filename none',
      'access_log none',
      'cache_log /dev/null',
      'cache deny all',
      `acl tunnel_ports port ${connectPorts.join(' ')}`,
      'http_access deny CONNECT !tunnel_ports',
      ...squidLogin(login, save),
      'http_access allow all',
    );
    // The service name keeps its shared memory apart from that of any other Squid.
    return ['-N', '-d', '1', '-n', `cachescope${port}`, '-f', config];
  });
}

/** tinyproxy, with a Basic login. It tunnels to `connectPorts` only. */
export function startTinyproxy(connectPorts: number[]) {
  return startServer('tinyproxy', (port, save) => [
    '-d',
    '-c',
    save(
      'tinyproxy.conf',
      'Listen 127.0.0.1',
      `Port ${port}`,
      'Timeout 30',
      'LogLevel Error',
      `BasicAuth ${LOGIN.user} ${LOGIN.password}`,
      ...connectPorts.map((allowed) => `ConnectPort ${allowed}`),
    ),
  ]);
}

/** A SOCKS5 server with a login. */
export function startMicrosocks() {
  const login = ['-u', LOGIN.user, '-P', LOGIN.password];
  return startServer('microsocks', (port) => ['-i', '127.0.0.1', '-p', `${port}`, ...login]);
}

/** A SOCKS4 and SOCKS5 server without a login, whose rules block `blockedPort`. */
export function startDante(blockedPort: number) {
  const { uid, username } = userInfo();
  return startServer('danted', (port, save) => {
    const config = save(
      'danted.conf',
      'errorlog: stderr',
      `internal: 127.0.0.1 port = ${port}`,
      'external: 127.0.0.1',
      `user.unprivileged: ${uid === 0 ? 'nobody' : username}`,
      'clientmethod: none',
      'socksmethod: none',
      'client pass { from: 127.0.0.0/8 to: 0.0.0.0/0 }',
      `socks block { from: 127.0.0.0/8 to: 127.0.0.0/8 port = ${blockedPort} }`,
      'socks pass { from: 127.0.0.0/8 to: 127.0.0.0/8 }',
    );
    return ['-f', config, '-p', save('danted.pid')];
  });
}
