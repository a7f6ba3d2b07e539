// A program that asks for a URL until its quota is spent. It starts when a line comes on stdin.
import { once } from 'node:events';
import { Http } from '../../../../main/settings/http.ts';

const [cache, url, throttles] = process.argv.slice(2);
const http = new Http({ cache, throttles: JSON.parse(throttles) });
process.stdout.write('ready\n');
await once(process.stdin, 'data');
try {
  for (;;) await http.request(url, { cacheMode: 'no-store' });
} catch (error) {
  if (error.code !== 'QUOTA_EXCEEDED') throw error;
} finally {
  await http.close();
}
