import { InvalidArgumentError } from 'commander';
import { collect } from '../client-options.ts';
import { defineCommand } from '../command.ts';
import { parseMaxAge } from '../numbers.ts';
import type { RunFlags } from '../run/run.ts';

export const runCommand = defineCommand<RunFlags>({
  name: 'run',
  summary: 'Run a program with its requests cached, https included',
  details:
    'The program keeps its input, output, signals and exit code. At the end, stderr tells what missed, and why.',
  examples: [
    'run -- python scraper.py',
    'run --aggressive -- python scraper.py',
    'run --aggressive --cache recording.db -- pytest',
    'run --offline --cache recording.db -- pytest',
  ],
  passesSignals: true,
  configure: (command) =>
    command
      .argument('<command...>', 'the program and its arguments')
      .option('--aggressive', 'keep pages whatever their headers say, for the setting MAX_AGE_DEFAULT')
      .option('--max-age <seconds>', 'keep pages for this long, whatever their headers say', parseMaxAge)
      .option('--offline', 'send nothing: give stored copies of any age, or a 504')
      .option('--cache-post', 'keep the reply to a POST, for the same body')
      .option('--identity <name>', 'keep pages for this name, whatever the cookies', parseName)
      .option('--ignore-param <name>', 'a query parameter that makes no difference; may be repeated', collect)
      .option('--ignore-cookie <name>', 'a cookie that makes no difference; may be repeated', collect),
  run: async ({ args, options }) => (await import('../run/run.ts')).run(args, options),
});

function parseName(text: string): string {
  if (/^[\x20-\x7e]+$/.test(text) && text.trim() !== '') return text;
  throw new InvalidArgumentError('Give a name in plain ASCII, such as shop-account.');
}
