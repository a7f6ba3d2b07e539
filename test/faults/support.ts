import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { Http } from '../../main/settings/http.ts';
import { connect } from '../../main/store/sqlite/driver.ts';
import { testOrigin } from '../support/client.ts';
import { scratchFile } from '../support/scratch.ts';

export const pageAt = (path: string) => createHash('sha256').update(path).digest('hex').repeat(100);

/** Answers every path with its own cacheable page. */
export function pagesOrigin(delayMs = 0) {
  return testOrigin({
    '*': async ({ url }) => {
      if (delayMs > 0) await new Promise((resolve) => setTimeout(resolve, delayMs));
      return { headers: { 'Cache-Control': 'max-age=600' }, body: pageAt(url) };
    },
  });
}

/** A closed cache with the pages /0, /1 and so on. */
export async function filledCache(count = 40) {
  const cache = scratchFile();
  const origin = await pagesOrigin();
  const http = new Http({ cache });
  for (let page = 0; page < count; page++) await http.request(origin.url(`/${page}`));
  await http.close();
  return { cache, origin, home: dirname(cache) };
}

/** Starts one of programs/, and kills it when the test ends. */
export function start(program: string, ...args: unknown[]) {
  const script = join(import.meta.dirname, 'programs', `${program}.ts`);
  const child = spawn(process.execPath, [script, ...args.map((arg) => JSON.stringify(arg))]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

/** Runs one of programs/ to its end, and parses what it prints. */
export async function run(program: string, ...args: unknown[]) {
  const child = start(program, ...args);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (code !== 0) throw new Error(`${program} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Runs one statement on a connection of its own, and gives the first value, if it has any. */
export function sql(path: string, source: string) {
  const db = connect(path);
  try {
    const statement = db.prepare(source);
    return statement.reader ? statement.pluck().get() : statement.run();
  } finally {
    db.close();
  }
}

/** Takes the write lock, and gives the function that lets go of it. */
export function holdLock(path: string) {
  const db = connect(path).exec('BEGIN IMMEDIATE');
  const release = () => void db.close();
  onTestFinished(release);
  return release;
}

export const setAsideIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => /\.damaged-[\d-]+\.db$/.test(name))
    .map((name) => join(folder, name));
