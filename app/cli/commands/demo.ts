import { defineCommand } from '../command.ts';
import type { OpenOptions } from '../launch.ts';
import { addOpenOptions } from './open.ts';

export const demo = defineCommand<OpenOptions>({
  name: 'demo',
  summary: 'Open the inspector on a demo cache',
  details: 'It is filled from an origin on loopback, which runs until the inspector is closed.',
  examples: ['demo', 'demo --json --no-open'],
  configure: addOpenOptions,
  async run(invocation): Promise<void> {
    const { launch } = await import('../launch.ts');
    await launch('demo', invocation);
  },
});
