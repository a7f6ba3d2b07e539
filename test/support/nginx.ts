import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort, startDaemon } from './daemon.ts';
import { scratchFolder } from './scratch.ts';

/** Real nginx on loopback, with `server` as the body of its one server block. It stops when the test ends. */
export async function startNginx({ listen = '', http = '', server, folder = scratchFolder() }) {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
    http { access_log off; ${temporary.join(' ')} ${http} server { listen 127.0.0.1:${port} ${listen}; ${server} } }`,
  );
  const nginx = await startDaemon('nginx', ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf'], { port });
  onTestFinished(nginx.stop);
  return nginx;
}
