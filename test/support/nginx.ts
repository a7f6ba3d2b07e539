import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startDaemon } from './daemon.ts';

/** Real nginx on loopback, with `server` as the body of its one server block. */
export async function startNginx({ listen = '', http = '', server, folder }) {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
    http { access_log off; ${temporary.join(' ')} ${http} server { listen 127.0.0.1:${port} ${listen}; ${server} } }`,
  );
  return startDaemon('nginx', ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf'], { port });
}
