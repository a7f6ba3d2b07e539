import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, runCliJson } from '../../support/cli.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

const clientOf = (tool) =>
  join(import.meta.dirname, tool.startsWith('scrapy') ? 'scrapy_client.py' : 'python_client.py');
const FRESH = { 'Cache-Control': 'max-age=3600', 'Content-Type': 'text/plain' };

test.each(['httplib2', 'cachecontrol', 'cachecontrol-split', 'scrapy', 'scrapy-gzip'])(
  '%s misses the entry that was deleted, and still hits the others',
  async (tool) => {
    const origin = await startOrigin({
      '/doomed': { headers: { ...FRESH, 'Content-Type': 'text/csv' }, body: 'a,b' },
      '*': { headers: { ...FRESH, 'Content-Encoding': 'gzip' }, body: gzipSync('kept') },
    });
    onTestFinished(() => origin.close());
    const [home, folder] = [scratchFolder(), scratchFolder()];
    const urls = ['/doomed', '/kept', '/café?q=1'].map((path) => origin.url(path));

    async function missesOfTool() {
      await promisify(execFile)('/usr/bin/python3', [clientOf(tool), tool, folder, ...urls]);
      return origin.requests.splice(0).map(({ url }) => url);
    }
    const cachescope = (...args) => runCli([...args, '--cache', folder], { home });

    expect(await missesOfTool()).toHaveLength(3);
    const [{ id }] = await runCliJson(['ls', urls[2], '--cache', folder], { home });
    expect(await cachescope('cat', String(id))).toMatchObject({ code: 0, stdout: 'kept' });
    expect(await cachescope('rm', 'type:text/csv', '--allow-changes')).toMatchObject({ code: 0 });
    expect(await missesOfTool()).toEqual(['/doomed']);
  },
);
