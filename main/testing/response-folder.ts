import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { CachescopeError } from '../../shared/errors.ts';
import type { MockResponse } from '../client/mock-response.ts';
import { parseResponseFile } from './response-file.ts';

/** A folder of response files. It reads synchronously, so that concurrent requests take their turns in order. */
export class ResponseFolder {
  /** The real path, with a separator at its end. */
  readonly #root: string;
  readonly #turnsTaken = new Map<string, number>();

  constructor(dir: string | URL) {
    const root = realPath(dir);
    if (root === undefined || !statSync(root).isDirectory()) {
      throw new CachescopeError(
        'NOT_FOUND',
        `"${dir}" is not a folder. Give FileHttp the folder that holds the response files.`,
      );
    }
    this.#root = join(root, sep);
  }

  /** The response in the file `name`, or else in the next of `name.1`, `name.2` and so on. */
  next(urlPath: string): MockResponse | undefined {
    const name = join(this.#root, percentDecode(urlPath).replace(/\/$/, '/index'));
    const file = this.#fileInside(name) ?? this.#takeTurn(name);
    return file === undefined ? undefined : parseResponseFile(readFileSync(file), file);
  }

  #takeTurn(name: string): string | undefined {
    const turn = (this.#turnsTaken.get(name) ?? 0) + 1;
    const file = this.#fileInside(`${name}.${turn}`);
    if (file !== undefined) this.#turnsTaken.set(name, turn);
    return file;
  }

  #fileInside(path: string): string | undefined {
    const real = realPath(path);
    return real?.startsWith(this.#root) && statSync(real).isFile() ? real : undefined;
  }
}

function realPath(path: string | URL): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}
