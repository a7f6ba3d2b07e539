import zlib from 'node:zlib';
import type { HeaderList } from '../../../../shared/headers.ts';
import { firstHeader } from '../../../../shared/headers.ts';
import type { OpenFile } from '../../foreign/folder.ts';
import type { ForeignRecord } from '../../foreign/format.ts';

// pip keeps only a hash of each URL, so a file is named by what is in it.

const START_BYTES = 4096;
/** A wheel lists its own metadata last. */
const END_BYTES = 8192;
const TAR_BLOCK_BYTES = 512;
const NAME = String.raw`[A-Za-z\d][\w.-]{0,100}?`;
const VERSION = String.raw`\d[\w.!+]{0,60}?`;

type Package = ForeignRecord['package'];

/** Reads only the start and the end of a body of `size` bytes. */
export function packageIn(read: OpenFile['read'], size: number, headers: HeaderList): Package {
  const start = read(0, Math.min(size, START_BYTES));
  if (start.toString('latin1', 0, 4) === 'PK\x03\x04') {
    const end = read(Math.max(0, size - END_BYTES), Math.min(size, END_BYTES)).toString('latin1');
    // In the zip's directory, a path follows 42 bytes of fields. A wheel may hold the metadata of others deeper down.
    return named(end, String.raw`PK\x01\x02[^]{42}(${NAME})-(${VERSION})(?:\.dist-info/|/PKG-INFO)`);
  }
  const plain = start[0] === 0x1f && start[1] === 0x8b ? gunzipStart(start) : start;
  const text = plain.toString('latin1');
  if (text.startsWith('ustar', 257)) return inTar(text);
  if (text.startsWith('Metadata-Version:'))
    return named(text, String.raw`\nName: (${NAME})\r?\n(?:.*\n)*?Version: (${VERSION})\r?\n`);
  const type = firstHeader(headers, 'content-type') ?? '';
  if (!/pypi\.simple|html/.test(type)) return undefined;
  const listed =
    named(text, `<title>Links for (${NAME})</title>`) ??
    named(
      text,
      String.raw`(?:"filename": ?"|<a [^>]*>\s*)(${NAME})-${VERSION}(?:-[\w.-]+\.whl|\.tar\.gz|\.zip)\s*["<]`,
    );
  return listed && { name: listed.name };
}

/** An sdist has everything in one folder, which is named for it. Extended headers may come first. */
function inTar(text: string): Package {
  for (let at = 0; at < text.length; at += TAR_BLOCK_BYTES) {
    const found =
      text.startsWith('ustar', at + 257) &&
      named(text.slice(at, at + 100), String.raw`^(?:\./)?(${NAME})-(${VERSION})[/\0]`);
    if (found) return found;
  }
  return undefined;
}

function gunzipStart(start: Buffer): Buffer {
  try {
    return zlib.gunzipSync(start, { finishFlush: zlib.constants.Z_SYNC_FLUSH }).subarray(0, 4 * START_BYTES);
  } catch {
    return Buffer.alloc(0);
  }
}

/** The name is normalised as PEP 503 says. */
function named(text: string, pattern: string): Package {
  const [, name, version] = new RegExp(pattern).exec(text) ?? [];
  return name === undefined ? undefined : { name: name.toLowerCase().replace(/[_.-]+/g, '-'), version };
}
