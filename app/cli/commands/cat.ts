import { isUtf8 } from 'node:buffer';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { oneLine } from '../../../shared/printable.ts';
import { checkOutput, printBody, saveBody } from '../body-output.ts';
import { defineCommand } from '../command.ts';
import { printJson, tell } from '../terminal.ts';
import { withCache } from '../with-cache.ts';

export const cat = defineCommand<{ output?: string }>({
  name: 'cat',
  summary: 'Write the body of an entry, decompressed',
  examples: ['cat 42 | jq .', 'cat 42 -o logo.png'],
  configure: (command) =>
    command.argument('<id>', 'from "ls"').option('-o, --output <file>', 'write the body to a file'),
  run: ({ args: [id = ''], options, signal }) =>
    withCache(options, async (inspector, cache) => {
      const { json, output = '-' } = options;
      await checkOutput(output, options);
      const body = addAbortSignal(signal, await inspector.readBody(cache, id));
      const { caveat } = await inspector.call('entry', { cache, id, reveal: false });
      if (caveat !== undefined) tell(`cachescope: note: ${oneLine(caveat)}`);
      if (output !== '-') {
        await saveBody(body, output);
        if (json) await printJson({ id, file: output });
      } else if (json) {
        const bytes = await buffer(body);
        const encoding = isUtf8(bytes) ? 'utf8' : 'base64';
        await printJson({ id, size: bytes.length, encoding, body: bytes.toString(encoding) });
      } else {
        await printBody(body);
      }
    }),
});
