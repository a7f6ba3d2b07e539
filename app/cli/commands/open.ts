import type { Command } from 'commander';
import { defineCommand } from '../command.ts';
import type { OpenOptions } from '../launch.ts';
import { parsePort } from '../numbers.ts';

export function addOpenOptions(command: Command): void {
  command
    .option('--browser', 'serve the inspector to a browser, on loopback')
    .option('--port <number>', 'the port for the browser (default: any free one)', parsePort)
    .option('--no-open', 'print the address without starting a browser');
}

export const open = defineCommand<OpenOptions>({
  name: 'open',
  summary: 'Open the inspector (the default command)',
  details: 'Where the desktop app cannot start, the same inspector is served to a browser.',
  examples: ['', 'open --cache scraper.db', 'open --browser --port 7070 --no-open'],
  configure: addOpenOptions,
  async run(invocation): Promise<void> {
    const { launch } = await import('../launch.ts');
    await launch('cache', invocation);
  },
});
