import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { decodeText } from '../../content/charset.ts';

const REMOTE = /^https?:/i;

/**
 * Tells the `soap` package where a WSDL and its imports are. A local file is handed over as its text,
 * since the package would read it as UTF-8 whatever it is.
 */
export class WsdlLocator {
  readonly #pathsByText = new Map<string, string>();

  locate(location: string, folder = '.'): string {
    if (REMOTE.test(location)) return location;
    const path = location.startsWith('file:') ? fileURLToPath(location) : resolve(folder, location);
    const xml = readXml(path);
    // The package tells text from a location by the declaration.
    const text = xml.startsWith('<?xml') ? xml : `<?xml version="1.0"?>${xml}`;
    this.#pathsByText.set(text, path);
    return text;
  }

  /** `resolved` is the package's own reading of the location that `importer` has `written`. */
  locateImport(resolved: string, importer: string, written: string): string {
    const importerPath = this.#pathsByText.get(importer);
    if (importerPath !== undefined) return this.locate(written, dirname(importerPath));
    if (REMOTE.test(resolved)) return resolved;
    throw new CachescopeError(
      'INVALID_URL',
      `A remote WSDL may import only http and https URLs, and this one names ${JSON.stringify(written)}. If you trust it, save it and pass its path.`,
    );
  }
}

function readXml(path: string): string {
  try {
    return decodeText(readFileSync(path), undefined).trimStart();
  } catch (cause) {
    const message = `Cannot read the WSDL or schema ${path} (${messageOf(cause)}). Give the path of a file, or a URL that starts with http:// or https://.`;
    throw new CachescopeError('NOT_FOUND', message, { cause });
  }
}
