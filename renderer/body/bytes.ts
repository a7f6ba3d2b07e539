import type { BodyInfo } from '../../shared/contract/bodies.ts';
import { plural } from '../../shared/format.ts';
import { inspect } from '../inspector/inspect.ts';
import { copyText, runJob } from '../ui/toasts.tsx';
import { fromBase64 } from './hex.ts';

/** The most that one `bodyBytes` call may ask for. */
export const MAX_READ_BYTES = 16 * 1024 * 1024;
const SAVE_STEP_BYTES = 4 * 1024 * 1024;
const DOWNLOAD_START_MS = 60_000;

export interface StoredBody {
  entry: { cache: string; id: string };
  /** Changes when the entry is stored again. */
  version: string;
  info: BodyInfo;
}

export async function saveBody({ entry, info }: StoredBody): Promise<void> {
  await runJob('Saving…', async ({ signal, onProgress }) => {
    const parts: BlobPart[] = [];
    const total = Math.ceil(info.size / SAVE_STEP_BYTES);
    for (let done = 0; done < total; done++) {
      onProgress({ done, total });
      const range = { offset: done * SAVE_STEP_BYTES, length: SAVE_STEP_BYTES };
      parts.push(fromBase64(await inspect('bodyBytes', { ...entry, ...range }, { signal })));
    }
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob(parts, { type: 'application/octet-stream' }));
    link.download = info.fileName;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_START_MS);
  });
}

/** Every page of a body's text. */
export async function wholeText(
  entry: StoredBody['entry'],
  pretty: boolean,
  signal?: AbortSignal,
): Promise<string> {
  let whole = '';
  for (let page = 0, count = 1; page < count; page++) {
    const { text, pageCount } = await inspect('bodyText', { ...entry, pretty, page }, { signal });
    whole += text;
    count = pageCount;
  }
  return whole;
}

export async function copyBody({ entry }: StoredBody, pretty: boolean): Promise<void> {
  const text = await runJob('Copying…', ({ signal }) => wholeText(entry, pretty, signal));
  if (text !== undefined) await copyText(text, `the whole body, ${plural(text.length, 'character')}`);
}
