import type { BodyInfo } from '../../../shared/contract/bodies.ts';
import type { Content } from '../../content/content.ts';
import { fileNameFor } from '../../content/file-name.ts';
import { selectIn } from '../../content/select.ts';
import type { Workspace } from '../workspace.ts';
import type { Handlers } from './handler.ts';

export const bodyHandlers: Handlers<'bodyInfo' | 'bodyText' | 'bodyBytes' | 'bodySearch' | 'bodySelect'> = {
  async bodyInfo(workspace, { cache, id }) {
    const open = workspace.cache(cache);
    const entry = await open.entry(id);
    const { url, size } = entry.row;
    return describeBody(await open.content(entry), { url, size, codings: entry.codings });
  },

  async bodyText(workspace, input) {
    const content = await contentOf(workspace, input);
    return (await content.pages(input.pretty)).page(input.page);
  },

  async bodyBytes(workspace, input) {
    const { bytes } = await contentOf(workspace, input);
    return bytes.subarray(input.offset, input.offset + input.length).toString('base64');
  },

  async bodySearch(workspace, input) {
    const content = await contentOf(workspace, input);
    return (await content.pages(input.pretty)).search(input.text);
  },

  async bodySelect(workspace, input) {
    return selectIn(await contentOf(workspace, input), input.selector);
  },
};

export async function describeBody(
  content: Content,
  stored: { url: string | null; size: number | null; codings: string[] },
): Promise<BodyInfo> {
  return {
    ...content.sniffed,
    size: content.bytes.length,
    storedSize: stored.size ?? content.bytes.length,
    codings: stored.codings,
    charset: content.charset,
    canPretty: (await content.pretty()) !== undefined,
    fileName: fileNameFor(stored.url, content.sniffed),
  };
}

async function contentOf(
  workspace: Workspace,
  { cache, id }: { cache: string; id: string },
): Promise<Content> {
  const open = workspace.cache(cache);
  return open.content(await open.entry(id));
}
