const MAX_NAME_BYTES = 240;
const DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;

/** Whether Linux, macOS and Windows all take `name` for an ordinary file in its folder. */
export function isPortable(name: string): boolean {
  return (
    /^[^\p{Cc}<>:"/\\|?*]+$/u.test(name) &&
    !/[. ]$/.test(name) &&
    !DEVICE.test(name) &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES
  );
}

/** The same for two paths that some file system takes for one. */
export function folded(path: string): string {
  return path.normalize('NFKD').toUpperCase().toLowerCase();
}
