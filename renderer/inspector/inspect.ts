import type { Inspect, Relay } from '../../shared/contract/calls.ts';
import { CallClient } from '../../shared/contract/channel.ts';
import type { DesktopBridge } from '../../shared/contract/desktop.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { createStore } from '../ui/store.ts';
import { httpRelay } from './http-relay.ts';

declare global {
  interface Window {
    cachescope?: DesktopBridge;
  }
}

const TOKEN_KEY = 'cachescope-token';

/** Present in the desktop app, absent in a browser. */
export const desktop = window.cachescope;

function desktopRelay(bridge: DesktopBridge): Relay {
  const client = new CallClient((message) => bridge.send(message));
  bridge.onReply((message) => client.receive(message));
  return client.call;
}

/** Moves the token out of the address bar, where it would be bookmarked and shown in screenshots. */
function takeToken(): boolean {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token === null) return false;
  sessionStorage.setItem(TOKEN_KEY, token);
  history.replaceState(null, '', location.pathname);
  return true;
}

function browserRelay(): Relay {
  takeToken();
  // Pasting a restarted server's address changes only the fragment, which loads nothing by itself.
  window.addEventListener('hashchange', () => takeToken() && location.reload());
  return httpRelay(new URL('./api/', location.href), sessionStorage.getItem(TOKEN_KEY) ?? '');
}

const relay = desktop ? desktopRelay(desktop) : browserRelay();

/** The location of a cache that has turned out to be damaged. */
export const damagedCache = createStore<string | null>(null);

/** A check reads the whole file, and a failing call may be repeated several times a second. */
const CHECK_EVERY_MS = 60_000;
const checkedAt = new Map<string, number>();

export async function checkForDamage(cache: string, failure: string, isAsked = true): Promise<void> {
  if (!isAsked && Date.now() - (checkedAt.get(cache) ?? 0) < CHECK_EVERY_MS) return;
  checkedAt.set(cache, Date.now());
  if (await relay('isDamaged', { cache, failure }).catch(() => false)) damagedCache.set(cache);
}

const relayAndCheck: Relay = (name, input, options) =>
  relay(name, input, options).catch((error: unknown) => {
    const { cache, location } = input as { cache?: string; location?: string };
    const subject = cache ?? location;
    if (
      subject !== undefined &&
      name !== 'recover' &&
      codeOf(error) === 'CACHE_UNAVAILABLE' &&
      /damaged/.test(messageOf(error))
    )
      void checkForDamage(subject, messageOf(error), ['openCache', 'nuke', 'compact'].includes(name));
    throw error;
  });

export const inspect = relayAndCheck as Inspect;
