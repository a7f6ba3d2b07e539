import { firstHeader } from '../../../shared/headers.ts';
import { isSoapFault } from '../../content/soap.ts';
import type { EntryWriter, NewEntry } from '../../store/store.ts';
import { readAll } from '../body.ts';
import { contentCodings, decodeBody } from '../decoding.ts';

/** A larger body is taken on trust, rather than held in memory. */
const MAX_CHECKED_BYTES = 8 * 1024 * 1024;

/**
 * `writer`, but it commits no SOAP fault, and no body that fails to decompress in place of one that
 * may. Where neither can happen it is `writer` itself, so that a first miss pays nothing.
 */
export function checkedWriter(writer: EntryWriter, entry: NewEntry, isReplacement: boolean): EntryWriter {
  const codings = contentCodings(entry.headers);
  const isPost = entry.kept?.kind === 'post';
  if (!isPost && !(isReplacement && codings.length > 0)) return writer;
  let held: Buffer[] | undefined = [];
  let size = 0;
  return {
    append(chunk) {
      size += chunk.length;
      if (size > MAX_CHECKED_BYTES) held = undefined;
      held?.push(chunk);
      return writer.append(chunk);
    },
    async commit() {
      const body = held && (await readAll(decodeBody(Buffer.concat(held), codings)));
      if (body && isPost && isSoapFault(body, firstHeader(entry.headers, 'content-type')))
        throw new Error('the reply is a SOAP fault.');
      return writer.commit();
    },
    discard: () => writer.discard(),
  };
}
