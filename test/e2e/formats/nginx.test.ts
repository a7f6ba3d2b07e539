import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, runCliJson } from '../../support/cli.ts';
import { startNginx } from '../../support/nginx.ts';
import { startOrigin } from '../../support/origin.ts';
import { scratchFolder } from '../../support/scratch.ts';

test.each(['levels=1:2', 'levels=2', ''])(
  'a running nginx (%s) fetches again what was deleted, and hits the rest',
  async (levels) => {
    const origin = await startOrigin({
      '*': ({ url }) => ({ headers: { 'Cache-Control': 'max-age=600' }, body: url }),
    });
    onTestFinished(() => origin.close());
    const [home, folder] = [scratchFolder(), scratchFolder()];
    const nginx = await startNginx({
      folder,
      http: `proxy_cache_path ${folder}/cache ${levels} keys_zone=pages:1m;`,
      server: `location / { proxy_cache pages; proxy_pass http://127.0.0.1:${origin.port}; }`,
    });
    onTestFinished(() => nginx.stop());
    async function misses() {
      for (const path of ['/doomed', '/kept?q=1'])
        expect(await (await fetch(`http://127.0.0.1:${nginx.port}${path}`)).text()).toBe(path);
      return origin.requests.splice(0).map(({ url }) => url);
    }
    const cache = ['--cache', join(folder, 'cache')];

    expect([await misses(), await misses()]).toEqual([['/doomed', '/kept?q=1'], []]);
    const [row] = await runCliJson(['ls', 'kept', ...cache], { home });
    expect(row).toMatchObject({ url: origin.url('/kept?q=1'), state: 'fresh' });
    expect((await runCli(['cat', row.id, ...cache], { home })).stdout).toBe('/kept?q=1');
    expect((await runCliJson(['rm', 'doomed', '--allow-changes', ...cache], { home })).count).toBe(1);
    expect([await misses(), await misses()]).toEqual([['/doomed'], []]);
  },
);
