import { oneLine } from '../../../shared/printable.ts';
import { formatProxy } from '../../../shared/proxy/parse.ts';
import { maskPassword } from '../../../shared/secrets.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { defineCommand } from '../command.ts';
import { maskedProxy, routeName } from '../proxy-output.ts';
import { print, printJson } from '../terminal.ts';
import { withSettings } from '../with-cache.ts';

export const route = defineCommand({
  name: 'route',
  summary: 'Tell which proxy a URL would go through, and by which rule',
  details: 'Nothing is sent.',
  examples: ['route https://example.org/'],
  configure: (command) => command.argument('<url>', 'an http or https URL'),
  async run({ args: [address = ''], options }): Promise<void> {
    const url = parseHttpUrl(address);
    await withSettings(options, async (call) => {
      const route = await call('route', { url: url.href });
      const proxy = maskedProxy(route);
      await (options.json
        ? printJson({ url: maskPassword(url.href), proxy: proxy && formatProxy(proxy), rule: route.rule })
        : print([routeName(proxy), oneLine(route.rule)]));
    });
  },
});
