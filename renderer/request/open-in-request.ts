import type { RequestAsSent } from '../../shared/contract/entries.ts';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { readCurlCommand } from '../../shared/curl-command.ts';
import type { Header } from '../../shared/headers.ts';
import { withoutHeaders } from '../../shared/headers.ts';
import { isSecretName, MASK } from '../../shared/secrets.ts';
import { inspect } from '../inspector/inspect.ts';
import type { WorkspaceState } from '../shell/context.ts';
import { createStore } from '../ui/store.ts';
import { attempt } from '../ui/toasts.tsx';
import { formatHeaderText } from './header-text.ts';
import { DEFAULT_OPTIONS } from './options-draft.ts';
import type { Draft } from './use-send.ts';
import { EMPTY_DRAFT } from './use-send.ts';

/** What the Request view shows, and what to tell of how it got there. */
export const requestForm = createStore<{ draft: Draft; note?: string }>({ draft: EMPTY_DRAFT });

/** The transport and the proxy write these anew. */
const NOT_REPEATED = ['host', 'via', 'content-length', 'connection', 'if-none-match', 'if-modified-since'];

function openInRequest({ showView }: WorkspaceState, { method, url, headers, body }: RequestAsSent): void {
  const lines = withoutHeaders(headers, NOT_REPEATED).map(
    ([name, value]): Header => [name, isSecretName(name) ? '' : value],
  );
  const missing = [
    ...lines.map(([name]) => name).filter(isSecretName),
    ...(url.includes(MASK) ? ['the masked part of the URL'] : []),
    ...(body === null ? ['the body'] : body?.includes(MASK) ? ['the masked part of the body'] : []),
  ];
  requestForm.set({
    draft: { ...EMPTY_DRAFT, method, url, headers: formatHeaderText(lines), body: body ?? '' },
    note: missing.length > 0 ? `Fill in what the cache does not keep: ${missing.join(', ')}.` : undefined,
  });
  showView('request');
}

export function openEntryInRequest(workspace: WorkspaceState, id: string): Promise<void> {
  return attempt(async () => {
    const { request } = await inspect('entry', { cache: workspace.cache.id, id, reveal: false });
    if (request) openInRequest(workspace, request);
  });
}

export function openTrafficInRequest(
  workspace: WorkspaceState,
  { id, method, url, entryId }: TrafficRow,
): Promise<void> {
  if (method === 'POST' && entryId !== undefined) return openEntryInRequest(workspace, entryId);
  return attempt(async () => {
    const headers = await inspect('trafficHeaders', { cache: workspace.cache.id, id });
    openInRequest(workspace, {
      method,
      url,
      headers: headers?.request ?? [],
      body: /^(?:POST|PUT|PATCH)$/.test(method) ? null : undefined,
    });
  });
}

export function pasteCurl(text: string): void {
  const { method, url, headers, body, user, isInsecure, ignored } = readCurlCommand(text);
  const [name = '', ...password] = user?.split(':') ?? [];
  const options = {
    ...DEFAULT_OPTIONS,
    user: name,
    password: password.join(':'),
    basic: user !== undefined,
    verifyTls: !isInsecure,
  };
  requestForm.set({
    draft: { ...EMPTY_DRAFT, method, url, headers: formatHeaderText(headers), body, options },
    note:
      ignored.length > 0
        ? `These options of the curl command were left out: ${ignored.join(', ')}.`
        : undefined,
  });
}
