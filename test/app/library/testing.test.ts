import { expect, test } from 'vitest';
import { runProgram } from './run-program.ts';

test("the built doubles are the package's own Http, and load SQLite only for a cache", async () => {
  const { stdout, stderr } = await runProgram(`
    import { createRequire } from 'node:module';
    import { FileHttp, HttpMock, HttpMockSequence } from 'cachescope/testing';
    const hasSqlite = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('sqlite3'));

    const doubles = [new HttpMock(), new HttpMockSequence(['']), new FileHttp('.')];
    for (const http of doubles) await http.request('https://a.example/');
    console.log(hasSqlite());
    await new HttpMock('', { cache: 'cache.db' }).request('https://a.example/');
    const { Http } = await import('cachescope');
    console.log(hasSqlite(), doubles.every((http) => http instanceof Http));
  `);
  expect({ stdout, stderr }).toEqual({ stdout: 'false\ntrue true\n', stderr: '' });
});
