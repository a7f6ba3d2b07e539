import type { HttpOptions } from '../client/http.ts';
import { RecordingHttp } from './recording-http.ts';
import { ResponseFolder } from './response-folder.ts';

/** Answers from a folder of response files, picked by the URL's path alone. */
export class FileHttp extends RecordingHttp {
  constructor(dir: string | URL, options?: HttpOptions) {
    const folder = new ResponseFolder(dir);
    super(({ url }) => folder.next(new URL(url).pathname) ?? { status: 404 }, options);
  }
}
