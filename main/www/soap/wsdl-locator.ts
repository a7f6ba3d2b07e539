import { readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { decodeText } from '../../content/charset.ts';

const REMOTE = /^https?:/i;

/** The `soap` package's own ways to steer imports. */
export interface WsdlOptions {
  /** Looks for each local import in its importer's folder, whatever path it names. */
  fixedPath?: boolean;
  overrideImportLocation?: (location: string, importer: string, written: string, options: unknown) => string;
}

export function isXml(wsdl: string): boolean {
  return /^\s*</.test(wsdl);
}

/**
 * Tells the `soap` package where a WSDL and its imports are. A local file is handed over as its text,
 * since the package would read it as UTF-8 whatever it is.
 */
export class WsdlLocator {
  readonly #pathsByText = new Map<string, string>();

  readonly #redirects = new Map<string, string>();
  readonly #options: WsdlOptions;

  constructor(options: WsdlOptions) {
    this.#options = options;
  }

  /** A document's relative imports start from where it was found (RFC 3986 §5.1.3). */
  noteRedirect(from: string, to: string): void {
    this.#redirects.set(from, to);
  }

  locate(location: string): string {
    if (REMOTE.test(location)) return location;
    const path = isXml(location) ? resolve('inline.wsdl') : pathOf(location, '.');
    const xml = isXml(location) ? location.trimStart() : readXml(path);
    // The package tells text from a location by the declaration.
    const text = xml.startsWith('<?xml') ? xml : `<?xml version="1.0"?>${xml}`;
    this.#pathsByText.set(text, path);
    return text;
  }

  /** Where the import is that `importer` has `written`. */
  locateImport(_: string, importer: string, written: string, options: unknown): string {
    const { fixedPath, overrideImportLocation } = this.#options;
    const path = this.#pathsByText.get(importer);
    const found =
      path === undefined || REMOTE.test(written)
        ? (URL.parse(written, path ? undefined : (this.#redirects.get(importer) ?? importer))?.href ??
          written)
        : pathOf(fixedPath ? basename(written) : written, dirname(path));
    const chosen = overrideImportLocation?.(found, path ?? importer, written, options) ?? found;
    if (path !== undefined || chosen !== found || REMOTE.test(found)) return this.locate(chosen);
    throw new CachescopeError(
      'INVALID_URL',
      `A remote WSDL may import only http and https URLs, and this one names ${JSON.stringify(written)}. If you trust it, save it and pass its path.`,
    );
  }
}

function pathOf(location: string, folder: string): string {
  return location.startsWith('file:') ? fileURLToPath(location) : resolve(folder, location);
}

function readXml(path: string): string {
  try {
    return decodeText(readFileSync(path), undefined).trimStart();
  } catch (cause) {
    const message = `Cannot read the WSDL or schema ${path} (${messageOf(cause)}). Give the path of a file, or a URL that starts with http:// or https://.`;
    throw new CachescopeError('NOT_FOUND', message, { cause });
  }
}
