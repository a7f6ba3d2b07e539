import type { Folder } from '../../foreign/folder.ts';
import type { ForeignCache, ForeignRecord } from '../../foreign/format.ts';
import { MAX_PICKLE_BYTES, unpickle } from '../../pickle/unpickle.ts';
import { bytesOf, fieldsOf, PickleObject, type PickleValue } from '../../pickle/values.ts';
import { damaged, fileRecord } from '../file-record.ts';
import { statusOf } from '../json-fields.ts';
import { pickledHeaders } from '../python.ts';
import { hashedFiles, removeFiles } from './hashed-files.ts';

const GZIP_OR_ZLIB = /^(?:1f8b|78(?:01|5e|9c|da))$/;

/** Pickled replies of suds. A name is the hash of the URL and the request together, so no URL finds one. */
export function openSoap(folder: Folder): ForeignCache {
  const replyAt = (ref: string): Reply => readReply(folder.readWhole(ref, MAX_PICKLE_BYTES));
  return {
    *records() {
      for (const { ref } of hashedFiles(folder, 'soapcache')) {
        const record = fileRecord(folder, { ref }, () => describe(replyAt(ref)));
        if (record) yield record;
      }
    },
    body: ({ ref }) => replyAt(ref).message,
    remove: (records) => removeFiles(folder, records),
  };
}

interface Reply {
  fields: Map<string, PickleValue>;
  message: Buffer;
}

function readReply(pickle: Buffer): Reply {
  const fields = fieldsOf(unpickle(pickle));
  const stored = fields.get('message');
  const message = typeof stored === 'string' ? Buffer.from(stored) : bytesOf(stored);
  if (!message) throw damaged('It holds no SOAP reply.');
  return { fields, message };
}

function describe({ fields, message }: Reply): Omit<ForeignRecord, 'ref'> {
  return {
    method: 'POST',
    status: codeOf(fields.get('code')),
    headers: pickledHeaders(fields.get('headers')),
    // Newer versions of suds decompress the message but keep its Content-Encoding. Older ones leave it as it came.
    bodyForm: GZIP_OR_ZLIB.test(message.toString('hex', 0, 2)) ? 'received' : 'decoded',
    size: message.length,
  };
}

/** Python 3 pickles the code as `HTTPStatus(200)` or as `getattr(HTTPStatus, 'OK')`. */
function codeOf(code: PickleValue | undefined): number | undefined {
  if (!(code instanceof PickleObject)) return statusOf(code);
  return code.args?.[1] === 'OK' ? 200 : statusOf(code.args?.[0]);
}
