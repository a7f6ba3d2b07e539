import { expect, test } from 'vitest';
import { testOrigin } from '../../support/client.ts';
import { runProgram } from './run-program.ts';

test('importing opens no file and no socket, and loads neither cheerio nor tough-cookie', async () => {
  const { stdout, stderr } = await runProgram(`
    import { createHook } from 'node:async_hooks';
    import { existsSync } from 'node:fs';
    import { registerHooks } from 'node:module';
    const seen = [];
    createHook({ init: (_, type) => /TCP|UDP|GETADDRINFO/.test(type) && seen.push(type) }).enable();
    registerHooks({ resolve(name, context, next) {
      if (/^(cheerio|tough-cookie)/.test(name)) seen.push(name);
      return next(name, context);
    } });
    await import('cachescope');
    console.log(JSON.stringify([seen, existsSync(process.env.CACHESCOPE_HOME)]));`);
  expect(stdout.trim(), stderr).toBe('[[],false]');
});

test('the functions share the default cache, and a program ends without closing anything', async () => {
  const origin = await testOrigin({ '/': { body: '<h1>Parts</h1>' } });
  origin.server.keepAliveTimeout = 600_000;
  const { code, stdout, stderr } = await runProgram(`
    import { cachedFetcher, getSessionSoup, getSoup } from 'cachescope';
    const url = '${origin.url()}';
    console.log((await getSoup(url))('h1').text(), (await getSessionSoup(url))('h1').text());
    console.log((await cachedFetcher.fetch(url)).cache);`);
  expect([code, stdout], stderr).toEqual([0, 'Parts Parts\nhit\n']);
  expect(origin.requests).toHaveLength(1);
});
