import { describe, expect, test } from 'vitest';
import { discoverCaches } from '../../../main/sources/discovery.ts';

function namesOn(platform, home, paths, env = {}) {
  const list = () => ['x1y2.default-release'];
  return discoverCaches({ platform, home, env, list, cwd: home, exists: (path) => paths.includes(path) }).map(
    ({ name }) => name,
  );
}

describe('discoverCaches', () => {
  test('finds nothing on a bare machine', () => {
    expect(namesOn('linux', '/home/a', [])).toEqual([]);
  });

  test.each([
    ['linux', '/home/a', 'npm', '/home/a/.npm/_cacache'],
    ['linux', '/home/a', 'pip', '/home/a/.cache/pip/http-v2'],
    ['freebsd', '/home/a', 'pip before 23.3', '/home/a/.cache/pip/http'],
    ['linux', '/home/a', 'requests-cache', '/home/a/.cache/http_cache.sqlite'],
    ['linux', '/home/a', 'Chrome, Profile 2', '/home/a/.cache/google-chrome/Profile 2/Cache'],
    ['linux', '/home/a', 'VS Code', '/home/a/.config/Code/Cache'],
    ['linux', '/home/a', 'nginx', '/var/cache/nginx'],
    ['linux', '/home/a', 'Scrapy', '/home/a/.scrapy/httpcache'],
    ['linux', '/home/a', 'hishel', '/home/a/.cache/hishel/hishel_cache.db'],
    [
      'linux',
      '/home/a',
      'Firefox, default-release',
      '/home/a/.cache/mozilla/firefox/x1y2.default-release/cache2',
    ],
    [
      'win32',
      'C:\\a',
      'Firefox, default-release',
      'C:\\a\\AppData\\Local\\Mozilla\\Firefox\\Profiles\\x1y2.default-release\\cache2',
    ],
    ['darwin', '/Users/a', 'pip', '/Users/a/Library/Caches/pip/http-v2'],
    ['darwin', '/Users/a', 'Edge', '/Users/a/Library/Caches/Microsoft Edge/Default/Cache'],
    ['darwin', '/Users/a', 'Slack', '/Users/a/Library/Application Support/Slack/Cache'],
    ['win32', 'C:\\a', 'npm', 'C:\\a\\AppData\\Local\\npm-cache\\_cacache'],
    ['win32', 'C:\\a', 'pip', 'C:\\a\\AppData\\Local\\pip\\Cache\\http-v2'],
    ['win32', 'C:\\a', 'Chromium', 'C:\\a\\AppData\\Local\\Chromium\\User Data\\Default\\Cache'],
    ['win32', 'C:\\a', 'Discord', 'C:\\a\\AppData\\Roaming\\discord\\Cache'],
  ])('on %s, under %s, finds %s', (platform, home, name, path) => {
    expect(namesOn(platform, home, [path])).toEqual([name]);
  });

  test.each([
    [{ npm_config_cache: '/big/npm' }, '/big/npm/_cacache', 'npm'],
    [{ NPM_CONFIG_CACHE: '~/npm' }, '/home/a/npm/_cacache', 'npm'],
    [{ npm_config_cache: '/home/a/.npm/' }, '/home/a/.npm/_cacache', 'npm'],
    [{ PIP_CACHE_DIR: '/big/pip' }, '/big/pip/http-v2', 'pip'],
    [{ XDG_CACHE_HOME: '/big' }, '/big/BraveSoftware/Brave-Browser/Default/Cache', 'Brave'],
    [{ XDG_CACHE_HOME: '' }, '/home/a/.cache/pip/http-v2', 'pip'],
  ])('with %o, lists %s once', (env, path, name) => {
    expect(namesOn('linux', '/home/a', [path], env)).toEqual([name]);
  });
});
