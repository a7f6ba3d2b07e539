import type { Inspect, Relay } from '../../shared/contract/calls.ts';
import { CallClient } from '../../shared/contract/channel.ts';
import type { DesktopBridge } from '../../shared/contract/desktop.ts';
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

export const inspect = (desktop ? desktopRelay(desktop) : browserRelay()) as Inspect;
