import { formatRelative, isoTime } from '../../../shared/format.ts';
import { defineCommand } from '../command.ts';
import { print, printJson, tell } from '../terminal.ts';
import { withInspector } from '../with-cache.ts';

export const ca = defineCommand<{ renew?: boolean }>({
  name: 'ca',
  summary: 'Print the path of the certificate that clients of "serve --https" must trust',
  details: 'It is made at its first use. Nothing is added to any trust store.',
  examples: ['ca', 'ca --renew'],
  configure: (command) => command.option('--renew', 'replace the authority and its key with new ones'),

  async run({ options }): Promise<void> {
    const renew = options.renew ?? false;
    const { path, fingerprint, expiresAt, isNew } = await withInspector(options, ({ call }) =>
      call('authority', { renew }),
    );
    if (options.json) return printJson({ path, fingerprint, expiresAt: isoTime(expiresAt), isNew });
    await print([path]);
    if (renew)
      tell(
        'Made a new authority. Restart any proxy that uses the old one, and remove that from wherever you trusted it.',
      );
    else if (isNew) tell('Made a new authority.');
    tell(`It expires ${formatRelative(expiresAt, Date.now())}. Its SHA-256 fingerprint is ${fingerprint}.`);
  },
});
