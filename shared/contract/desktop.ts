import { z } from 'zod';
import type { ProxyInfo } from '../proxy/info.ts';
import type { CallerMessage, ReplyMessage } from './channel.ts';

/** What a native dialog is to ask for. `name` is the file name that it suggests. */
export const pathWanted = z.union([
  z.strictObject({ kind: z.enum(['file', 'folder', 'new-cache']) }),
  z.strictObject({ kind: z.literal('export'), name: z.string().regex(/^[\w.-]+$/) }),
]);
export type PathWanted = z.infer<typeof pathWanted>;

/** What the native menu, or the system, asks the window to do. */
export type MenuCommand =
  | { type: 'open-cache'; location: string; create: boolean }
  | {
      type: 'show-view';
      view: 'entries' | 'redirects' | 'request' | 'traffic' | 'proxy' | 'overview' | 'settings';
    }
  | {
      type:
        | 'open-demo'
        | 'close-cache'
        | 'import'
        | 'export'
        | 'focus-filter'
        | 'undo'
        | 'nuke'
        | 'show-shortcuts';
    };

/** What the preload script puts at `window.cachescope`. A browser has none. */
export interface DesktopBridge {
  send(message: CallerMessage): void;
  onReply(listener: (message: ReplyMessage) => void): void;
  onCommand(listener: (command: MenuCommand) => void): void;
  /** Shows the native dialog. Gives `null` if the user cancels. */
  pickPath(wanted: PathWanted): Promise<string | null>;
  /** Where a dropped file or folder is. Empty if it is not on disk. */
  pathOf(file: File): string;
  /** The proxy that the system would use for a URL, PAC scripts included. `null` is a direct connection. */
  systemProxy(url: string): Promise<ProxyInfo | null>;
}
