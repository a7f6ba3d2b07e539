import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const VERSION = '0.4.5';
const CACHE = resolve('node_modules/.cache/http-cache-tests', VERSION);

export interface SuiteTest {
  id: string;
  kind?: 'required' | 'optimal' | 'check';
  depends_on?: string[];
  browser_only?: boolean;
  cdn_only?: boolean;
}

/** `true`, or the kind of failure and its message. */
export type Results = Record<string, true | [kind: string, message: string] | undefined>;

/** Fetches the suite once, with only the dependency that running it needs. Gives its folder. */
export function fetchSuite(): string {
  const folder = join(CACHE, 'package');
  if (existsSync(join(CACHE, 'node_modules/node-fetch'))) return folder;
  mkdirSync(CACHE, { recursive: true });
  const run = (command: string, ...args: string[]): unknown => execFileSync(command, args, { cwd: CACHE });
  run('npm', 'pack', '--silent', `http-cache-tests@${VERSION}`);
  run('tar', '-xzf', `http-cache-tests-${VERSION}.tgz`);
  run('npm', 'install', '--silent', '--ignore-scripts', '--prefix', CACHE, 'node-fetch@2');
  return folder;
}

export async function listTests(folder: string): Promise<SuiteTest[]> {
  const groups: { default: { tests: SuiteTest[] }[] } = await import(
    pathToFileURL(join(folder, 'tests/index.mjs')).href
  );
  return groups.default.flatMap(({ tests }) => tests);
}

/** As the suite's results page counts: a test passes only if all that it depends on do. */
export function failuresOf(
  tests: SuiteTest[],
  results: Results,
  kind: 'required' | 'optimal',
): { failed: string[]; total: number } {
  const passes = (id: string): boolean =>
    results[id] === true && (tests.find((test) => test.id === id)?.depends_on ?? []).every(passes);
  const counted = tests.filter(
    (test) => (test.kind ?? 'required') === kind && !test.browser_only && !test.cdn_only,
  );
  return { failed: counted.map(({ id }) => id).filter((id) => !passes(id)), total: counted.length };
}
