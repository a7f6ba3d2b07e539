import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { LOGIN, startSquid } from '../../support/proxy-servers.ts';
import { startRunRig } from '../../support/run.ts';

// Each tool gets a loopback index, and a command that works in a new folder and leaves `result` there.

function npm({ origin, home }, base) {
  mkdirSync(join(home, 'package'));
  writeFileSync(join(home, 'package/package.json'), '{"name":"tiny","version":"1.0.0"}');
  const tarball = execFileSync('tar', ['-cz', 'package'], { cwd: home });
  const dist = { tarball: `${base}/tiny.tgz`, shasum: createHash('sha1').update(tarball).digest('hex') };
  const versions = { '1.0.0': { name: 'tiny', version: '1.0.0', dist } };
  origin.routes['/tiny'] = {
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ name: 'tiny', 'dist-tags': { latest: '1.0.0' }, versions }),
  };
  origin.routes['/tiny.tgz'] = { body: tarball };
  const flags = '--prefix . --cache own-cache --no-audit --no-update-notifier --fetch-retries 0';
  return { line: `npm install tiny --registry ${base}/ ${flags}`, result: 'node_modules/tiny/package.json' };
}

function pip({ origin, home }, base) {
  const wheel = 'tiny-1.0-py3-none-any.whl';
  mkdirSync(join(home, 'tiny-1.0.dist-info'));
  writeFileSync(
    join(home, 'tiny-1.0.dist-info/METADATA'),
    'Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n',
  );
  writeFileSync(join(home, 'tiny-1.0.dist-info/WHEEL'), 'Wheel-Version: 1.0\nTag: py3-none-any\n');
  execFileSync('/usr/bin/python3', ['-m', 'zipfile', '-c', wheel, 'tiny-1.0.dist-info'], { cwd: home });
  origin.routes['/simple/tiny/'] = {
    headers: { 'Content-Type': 'text/html' },
    body: `<a href="/${wheel}">${wheel}</a>`,
  };
  origin.routes[`/${wheel}`] = { body: readFileSync(join(home, wheel)) };
  const flags = '--no-cache-dir --disable-pip-version-check --retries 0';
  return {
    line: `PIP_CONFIG_FILE=/dev/null PIP_EXTRA_INDEX_URL= /usr/bin/python3 -m pip download tiny --index-url ${base}/simple ${flags}`,
    result: wheel,
  };
}

function git({ origin, home }, base) {
  const repository = join(home, 'repository');
  const inRepository = (args, input) => execFileSync('git', args, { cwd: repository, input });
  mkdirSync(repository);
  writeFileSync(join(repository, 'README'), 'hello');
  for (const line of [
    'init -q',
    'add .',
    '-c user.name=Test -c user.email=test@example.org commit -qm first',
  ])
    inRepository(line.split(' '));
  const reply = (kind, body) => ({
    headers: { 'Content-Type': `application/x-git-upload-pack-${kind}`, 'Cache-Control': 'no-cache' },
    body,
  });
  const uploadPack = ['upload-pack', '--stateless-rpc', '.'];
  origin.routes['/r.git/info/refs'] = () =>
    reply(
      'advertisement',
      Buffer.concat([
        Buffer.from('001e# service=git-upload-pack\n0000'),
        inRepository([...uploadPack, '--advertise-refs']),
      ]),
    );
  origin.routes['/r.git/git-upload-pack'] = ({ body, headers }) =>
    reply('result', inRepository(uploadPack, headers['content-encoding'] ? gunzipSync(body) : body));
  return { line: `git clone -q ${base}/r.git`, result: 'r/README' };
}

test.each(
  [npm, pip, git].flatMap((tool) => [
    [tool.name, 'directly', tool],
    [tool.name, 'behind Squid', tool],
  ]),
)(
  '%s is recorded %s, hits, and replays offline',
  async (_, way, tool) => {
    const rig = await startRunRig();
    const { origin, home, run } = rig;
    const squid = way === 'directly' ? undefined : await startSquid('basic', [origin.port]);
    onTestFinished(() => squid?.stop());
    const env = squid && { https_proxy: `http://${LOGIN.user}:${LOGIN.password}@127.0.0.1:${squid.port}` };
    const { line, result } = tool(rig, origin.url('', squid && 'a.example'));
    async function runIn(folder, ...flags) {
      const { code, stderr } = await run(
        [...flags, '--cache', 'recording.db'],
        ['sh', '-c', `mkdir ${folder} && cd ${folder} && ${line}`],
        env,
      );
      expect([code, existsSync(join(home, folder, result))], stderr).toEqual([0, true]);
      return stderr;
    }

    expect(await runIn('miss', '--aggressive', '--cache-post')).toContain('2 requests, 0 hits');
    expect(await runIn('hit', '--aggressive', '--cache-post')).toContain('2 requests, 2 hits');
    expect(origin.requests).toHaveLength(2);
    await origin.close();
    expect(await runIn('replay', '--offline')).toContain('2 requests, 2 hits');
  },
  120_000,
);
