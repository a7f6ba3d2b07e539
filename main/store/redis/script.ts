import { createHash } from 'node:crypto';
import { messageOf } from '../../../shared/errors.ts';
import type { Client } from './dial.ts';

type Script = (client: Client, keys: string[], args?: (string | number | Buffer)[]) => Promise<unknown>;

/** Lua that Redis runs as one atomic step. Its text is sent only to a server that does not know it yet. */
export function script(lua: string): Script {
  const sha = createHash('sha1').update(lua).digest('hex');
  return async (client, keys, args = []) => {
    try {
      return await client.evalsha(sha, keys.length, ...keys, ...args);
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return client.eval(lua, keys.length, ...keys, ...args);
    }
  };
}

export function listIn(reply: unknown): unknown[] {
  return Array.isArray(reply) ? reply : [];
}
