import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { z } from 'zod';
import { absoluteLocation } from '../../main/store/redis/address.ts';

/** What a start of the app asks to see. A second start sends it to the first. */
export const startRequest = z.object({ location: z.string().optional(), demo: z.boolean() });
export type StartRequest = z.infer<typeof startRequest>;

/** A Linux desktop may name a file by its URL. */
function pathOf(operand: string): string {
  return operand.startsWith('file:///') ? fileURLToPath(operand) : resolve(operand);
}

/** An app that is not packaged is run as `electron FOLDER`, and that folder is no cache. */
export function readCommandLine(args: string[], isPackaged: boolean): StartRequest {
  const { values, positionals } = parseArgs({
    args,
    options: { cache: { type: 'string' }, demo: { type: 'boolean' } },
    // Chromium's own switches are on the same command line.
    strict: false,
  });
  const demo = values.demo === true;
  if (typeof values.cache === 'string') return { location: absoluteLocation(values.cache), demo };
  const operand = positionals[isPackaged ? 0 : 1];
  return operand === undefined ? { demo } : { location: pathOf(operand), demo };
}
