import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../shared/errors.ts';
import { fillPage } from './page.ts';

/** The pages whose tables are out of date, each with the text that it should have. */
export async function outdatedPages(root: string): Promise<{ file: string; text: string }[]> {
  const outdated = [];
  for (const file of globSync(['*.md', 'docs/**/*.md'], { cwd: root })) {
    const page = readFileSync(join(root, file), 'utf8');
    const text = await fillPage(page, root).catch((cause: unknown) => {
      throw new Error(`${file}: ${messageOf(cause)}`, { cause });
    });
    if (text !== page) outdated.push({ file, text });
  }
  return outdated;
}
