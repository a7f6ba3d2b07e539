import type { ProxyInfo } from '../proxy/info.ts';
import type { CallerMessage, ReplyMessage } from './channel.ts';

/** What the native menu, or the system, asks the window to do. */
export type MenuCommand =
  | { type: 'open-cache'; location: string; create: boolean }
  | {
      type: 'show-view';
      view: 'entries' | 'redirects' | 'request' | 'traffic' | 'proxy' | 'overview' | 'settings';
    }
  | { type: 'open-demo' | 'focus-filter' | 'undo' | 'nuke' | 'show-shortcuts' };

/** What the preload script puts at `window.cachescope`. A browser has none. */
export interface DesktopBridge {
  send(message: CallerMessage): void;
  onReply(listener: (message: ReplyMessage) => void): void;
  onCommand(listener: (command: MenuCommand) => void): void;
  /** Shows the native dialog. Gives `null` if the user cancels. */
  pickCache(purpose: 'open' | 'create'): Promise<string | null>;
  /** The proxy that the system would use for a URL, PAC scripts included. `null` is a direct connection. */
  systemProxy(url: string): Promise<ProxyInfo | null>;
}
