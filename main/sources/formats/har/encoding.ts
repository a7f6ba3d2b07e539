/** How a file spells its characters. */
export interface Encoding {
  name: 'utf-8' | 'utf-16le' | 'utf-16be';
  unitBytes: 1 | 2;
}

/** Goes by the byte-order mark, or else by the zero that UTF-16 puts beside JSON's first character. */
export function encodingOf([first, second]: Buffer): Encoding {
  if (first === 0xfe || first === 0) return { name: 'utf-16be', unitBytes: 2 };
  if (first === 0xff || second === 0) return { name: 'utf-16le', unitBytes: 2 };
  return { name: 'utf-8', unitBytes: 1 };
}

/** One byte for each code unit, with ASCII as itself: enough to follow JSON's structure. */
export function narrowed(bytes: Buffer, { name }: Encoding): Buffer {
  if (name === 'utf-8') return bytes;
  const low = name === 'utf-16le' ? 0 : 1;
  const units = Buffer.allocUnsafe(bytes.length >> 1);
  for (let index = 0; index < units.length; index++)
    units[index] = bytes[2 * index + 1 - low] === 0 ? (bytes[2 * index + low] ?? 0) : 0xff;
  return units;
}

/** Gives `undefined` for bytes that are not valid in the encoding. */
export function decoded(bytes: Buffer, { name }: Encoding): string | undefined {
  try {
    return new TextDecoder(name, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
