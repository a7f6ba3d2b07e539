import { hash } from 'node:crypto';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function placeOf(folder, hex) {
  const path = join(folder, hex.slice(0, 2), hex.slice(2, 4), hex.slice(4));
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

/** Appends a line to the index as cacache does, and gives the file. */
export function appendLine(cache, line) {
  const json = JSON.stringify(line);
  const path = placeOf(join(cache, 'index-v5'), hash('sha256', line.key));
  appendFileSync(path, `\n${hash('sha1', json)}\t${json}`);
  return path;
}

export function writeContent(cache, body) {
  const path = placeOf(join(cache, 'content-v2/sha512'), hash('sha512', body));
  writeFileSync(path, body);
  return path;
}

/** The line that make-fetch-happen writes for a response. */
export function responseLine(url, body, metadata = {}) {
  const time = 1_700_000_000_000;
  return {
    key: `make-fetch-happen:request-cache:${url}`,
    integrity: `sha512-${hash('sha512', body, 'base64')}`,
    time,
    size: Buffer.byteLength(body),
    metadata: { time, url, reqHeaders: {}, resHeaders: {}, options: { compress: true }, ...metadata },
  };
}
