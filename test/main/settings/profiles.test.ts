import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Configuration } from '../../../main/settings/configuration.ts';
import { memoryKeyring } from '../../support/keyring.ts';
import { scratchFolder } from '../../support/scratch.ts';

const PROXY = { type: 'http', host: 'proxy.example', port: 3128, user: 'ada' };
const OFFICE = {
  name: 'Office',
  proxy: { ...PROXY, password: 's3cret' },
  bypass: '.corp.example',
  savePasswordInFile: false,
};
const OUTSIDE = new URL('https://www.example/');

async function setUp(draft = {}, options = {}) {
  const home = scratchFolder();
  const open = (more = {}) => new Configuration(home, { env: {}, ...more });
  const settings = open(options);
  await settings.profiles.save({ ...OFFICE, ...draft });
  settings.profiles.activate('office');
  return { settings, profiles: settings.profiles, open, file: join(home, 'profiles.json') };
}

const placeIn = async ({ profiles }) => (await profiles.list()).profiles[0].password;

test.each([
  ['session', {}],
  ['keyring', { keyring: memoryKeyring() }],
])(
  'a password in the %s is not in the file, and others fail rather than go direct',
  async (place, options) => {
    const { settings, open, file } = await setUp({}, options);
    expect(await placeIn(settings)).toBe(place);
    expect(settings.route(OUTSIDE).proxy).toEqual(OFFICE.proxy);
    expect(readFileSync(file, 'utf8')).not.toContain('s3cret');

    const other = open();
    expect(await placeIn(other)).toBe('out-of-reach');
    expect(() => other.route(OUTSIDE)).toThrow(expect.objectContaining({ code: 'PASSWORD_OUT_OF_REACH' }));
    expect(other.route(new URL('https://wiki.corp.example/')).proxy).toBeNull();
  },
);

test('the keyring is preferred to the file, and gives the password back after a restart', async () => {
  const keyring = memoryKeyring();
  const { open } = await setUp({ savePasswordInFile: true }, { keyring });
  expect((await open({ keyring }).router())(OUTSIDE).proxy.password).toBe('s3cret');

  const elsewhere = open({ keyring: memoryKeyring() });
  await expect(elsewhere.profiles.withPassword('Office')).rejects.toThrow('system keyring');
  expect(await placeIn(elsewhere)).toBe('out-of-reach');
});

test('a password moves to a private file when the user chooses', async () => {
  const { profiles, open, file } = await setUp();
  await profiles.save({ ...OFFICE, replaces: 'Office', proxy: PROXY, savePasswordInFile: true });
  expect(open().route(OUTSIDE).proxy.password).toBe('s3cret');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(JSON.stringify(await profiles.list())).not.toContain('s3cret');
});

test('a renamed profile keeps its password and stays active; an empty password removes it', async () => {
  const { settings, profiles } = await setUp();
  await profiles.save({ ...OFFICE, name: 'Work', replaces: 'Office', proxy: PROXY });
  expect(settings.route(OUTSIDE)).toEqual({ proxy: OFFICE.proxy, rule: 'The profile “Work” is active.' });
  await profiles.save({ ...OFFICE, name: 'Work', replaces: 'Work', proxy: { ...PROXY, password: '' } });
  expect(await placeIn(settings)).toBe('none');
});

test.each(['office', 'Direct', 'environment', ' ', 'a\nb'])('the name %j is refused', async (name) => {
  const { profiles } = await setUp();
  await expect(profiles.save({ ...OFFICE, name })).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

test('without a profile the environment decides, unless the choice is direct', async () => {
  const { settings, profiles } = await setUp({}, { env: { https_proxy: 'http://env.example:8080' } });
  profiles.remove('Office');
  expect(settings.route(OUTSIDE).proxy.host).toBe('env.example');
  profiles.activate('direct');
  expect(settings.route(OUTSIDE).proxy).toBeNull();
});

test('a variable that names no profile fails requests, and locks the choice', async () => {
  const other = (await setUp()).open({ env: { CACHESCOPE_PROXY_PROFILE: 'ofice' } });
  expect(() => other.route(OUTSIDE)).toThrow(/from CACHESCOPE_PROXY_PROFILE.*The profiles are: Office/);
  expect(() => other.profiles.activate('Office')).toThrow('Unset that variable');
});

test.each(['{"profiles": [{"name": "a", "proxi": "b:1"}]}', '{"profiles": s3cret}'])(
  'the broken file %s is not overwritten, nor quoted',
  async (content) => {
    const { profiles, file } = await setUp();
    writeFileSync(file, content);
    const { message } = await profiles.save({ ...OFFICE, name: 'New' }).catch((error) => error);
    expect(message).toContain(file);
    expect(message).not.toContain('s3cret');
    expect(readFileSync(file, 'utf8')).toBe(content);
  },
);
