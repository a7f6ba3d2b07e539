import { oneLine } from '../../../shared/printable.ts';
import { formatProxy } from '../../../shared/proxy/parse.ts';
import { maskPassword } from '../../../shared/secrets.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { defineCommand } from '../command.ts';
import { routeName } from '../proxy-output.ts';
import { print, printJson } from '../terminal.ts';

export const route = defineCommand({
  name: 'route',
  summary: 'Tell which proxy a URL would go through, and by which rule',
  details: 'Nothing is sent.',
  examples: ['route https://example.org/'],
  configure: (command) => command.argument('<url>', 'an http or https URL'),
  async run({ args: [address = ''], options }): Promise<void> {
    const url = parseHttpUrl(address);
    const { configuredRouter } = await import('../../../main/settings/client-options.ts');
    const { proxy, rule } = configuredRouter()(url);
    await (options.json
      ? printJson({ url: maskPassword(url.href), proxy: proxy && formatProxy(proxy), rule })
      : print([routeName(proxy), oneLine(rule)]));
  },
});
