import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { builtFile } from './installation.ts';

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "font-src 'self'",
  "connect-src 'self'",
  "frame-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Sent with every response, by the desktop app and the browser host alike. */
export const SECURITY_HEADERS = {
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-dns-prefetch-control': 'off',
  'cache-control': 'no-store',
};

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

/** No segment starts with a dot, so no path leaves the folder. */
const PLAIN_PATH = /^(?:\/[\w-][\w.-]*)+$/;

interface RendererFile {
  body: Buffer<ArrayBuffer>;
  headers: Record<string, string>;
}

export async function readRendererFile(urlPath: string): Promise<RendererFile | undefined> {
  const path = urlPath === '/' ? '/index.html' : urlPath;
  const contentType = CONTENT_TYPES[extname(path)];
  if (contentType === undefined || !PLAIN_PATH.test(path)) return undefined;
  const body = await readFile(builtFile(`renderer${path}`)).catch(() => undefined);
  return body && { body, headers: { ...SECURITY_HEADERS, 'content-type': contentType } };
}
