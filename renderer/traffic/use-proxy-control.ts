import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import type { Preferences } from '../../shared/contract/preferences.ts';
import { DEFAULT_PROXY_PORT, type LocalProxyInfo } from '../../shared/contract/traffic.ts';
import { CachescopeError } from '../../shared/errors.ts';
import { inspect } from '../inspector/inspect.ts';
import { setPreference, usePreference } from '../shell/preferences.ts';
import { completeUrl } from '../ui/url.ts';
import { recheckLocalProxy, useLocalProxy } from './use-local-proxy.ts';

type Draft = NonNullable<Preferences['localProxy']>;

export interface ProxyControl {
  proxy: LocalProxyInfo | null;
  draft: Draft;
  problem: string | null;
  isBusy: boolean;
  edit(change: Partial<Draft>): void;
  toggle(): void;
}

const FIRST_DRAFT: Draft = {
  isReverse: false,
  origin: '',
  port: String(DEFAULT_PROXY_PORT),
  shared: false,
  https: false,
};

async function start(
  cache: string,
  { isReverse, origin, port, shared, https }: Draft,
): Promise<LocalProxyInfo> {
  if (!/^\d*$/.test(port.trim()) || Number(port) > 65_535)
    throw new CachescopeError(
      'INVALID_INPUT',
      'A port is a number up to 65535. Leave it empty for any free one.',
    );
  if (isReverse && origin.trim() === '')
    throw new CachescopeError(
      'INVALID_INPUT',
      'A reverse proxy needs an origin, such as https://api.example.org.',
    );
  return inspect('startLocalProxy', {
    cache,
    port: Number(port),
    origin: isReverse ? completeUrl(origin) : undefined,
    shared,
    https: https && !isReverse,
  });
}

/** The local proxy's switch, and the fields that it starts from. */
export function useProxyControl(cache: string): ProxyControl {
  const proxy = useLocalProxy();
  const [draft, setDraft] = useState(usePreference('localProxy') ?? FIRST_DRAFT);
  const { mutate, reset, error, isPending } = useMutation({
    mutationFn: () => (proxy ? inspect('stopLocalProxy', {}) : start(cache, draft)),
    onSuccess: (started) =>
      started && setPreference('localProxy', { ...draft, origin: draft.origin.replace(/\/\/[^/]*@/, '//') }),
    onSettled: recheckLocalProxy,
  });
  return {
    proxy,
    draft,
    problem: error?.message ?? null,
    isBusy: isPending,
    edit(change) {
      setDraft({ ...draft, ...change });
      reset();
    },
    toggle: () => isPending || mutate(),
  };
}
