import { createHash } from 'node:crypto';
import { responseWith } from '../../support/messages.ts';

export const urlOf = (name: string) => `http://a.example/${name}`;

/** Some bodies span several chunks, and so several transactions. */
export function bodyOf(name: string) {
  const digest = createHash('sha256').update(name).digest();
  return Buffer.alloc(name.endsWith('-3') ? 2_500_000 : 1 + digest.readUInt16BE(0) / 4, digest);
}

/** The ETag names the body, so that a reader can tell whether the two belong together. */
export function put(store, name: string, version = name) {
  const url = urlOf(name);
  const writer = store.write({ ...responseWith({ ETag: version }, { url }), key: url, variant: '' });
  writer.append(bodyOf(version));
  writer.commit();
}
