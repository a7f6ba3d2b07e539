import { finished } from 'node:stream/promises';
import type { HeaderList } from '../../../shared/headers.ts';
import type { EntryWriter } from '../../store/store.ts';
import { toStream } from '../body.ts';
import { contentCodings, decodeBody } from '../decoding.ts';

/** A larger body is taken on trust, rather than held in memory. */
const MAX_CHECKED_BYTES = 8 * 1024 * 1024;

/** `writer`, but a body that does not decompress is never committed, and so cannot replace one that does. */
export function checkedWriter(writer: EntryWriter, headers: HeaderList): EntryWriter {
  const codings = contentCodings(headers);
  if (codings.length === 0) return writer;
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
      if (held) await finished(toStream(decodeBody(Buffer.concat(held), codings)).resume());
      return writer.commit();
    },
    discard: () => writer.discard(),
  };
}
