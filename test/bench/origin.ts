import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';

const HEADERS = {
  'Cache-Control': 'public, max-age=3600',
  'Content-Type': 'application/octet-stream',
  ETag: '"1"',
};
const BODY = randomBytes(16 * 1024);
const MEGABYTE = randomBytes(1e6);

const server = createServer(({ url }, response) => {
  if (url === '/gigabyte') {
    Readable.from(Array(1000).fill(MEGABYTE)).pipe(
      response.writeHead(200, { ...HEADERS, 'Content-Length': 1e9 }),
    );
  } else {
    response.writeHead(200, { ...HEADERS, 'Content-Length': BODY.length }).end(BODY);
  }
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
