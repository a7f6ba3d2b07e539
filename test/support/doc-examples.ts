import { globSync, readFileSync } from 'node:fs';

/** Each block of the manual that is fenced as `js` or `ts`, which leaves out those fenced as `js no-run`. */
export const EXAMPLES = ['README.md', ...globSync('docs/*.md')].flatMap((page) => {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^ *```[jt]s\r?\n(.*?)^ *```/gms)].map(({ 1: source, index }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    source,
  }));
});
