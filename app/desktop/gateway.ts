import type { BrowserWindow, IpcMainEvent, IpcMainInvokeEvent } from 'electron';
import type { Relay } from '../../shared/contract/calls.ts';
import { CallServer } from '../../shared/contract/channel.ts';
import { type MenuCommand, pathWanted } from '../../shared/contract/desktop.ts';
import { CHANNELS } from './channels.ts';
import { pickPath } from './dialogs.ts';
import { PAGE_URL } from './page.ts';
import { systemProxy } from './system-proxy.ts';

function isFromPage({ sender, senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean {
  return senderFrame === sender.mainFrame && senderFrame.url.startsWith(PAGE_URL);
}

/** The only place where IPC is received. It hears the top frame of this window, and nobody else. */
export function openGateway(window: BrowserWindow, relay: Relay): void {
  const contents = window.webContents;

  // Each page numbers its calls from 1, so a reloaded page must not get the replies of the last.
  let server: CallServer | undefined;
  const hangUp = (): void => {
    server?.cancelAll();
    server = undefined;
  };
  const pickUp = (): CallServer => {
    const own: CallServer = new CallServer(relay, (reply) => {
      if (server === own) contents.send(CHANNELS.reply, reply);
    });
    return own;
  };
  contents.on('did-navigate', hangUp);
  contents.on('render-process-gone', hangUp);
  window.on('closed', hangUp);

  contents.ipc.on(CHANNELS.call, (event, message: unknown) => {
    if (!isFromPage(event)) return;
    server ??= pickUp();
    void server.receive(message);
  });
  contents.ipc.handle(CHANNELS.pickPath, (event, wanted: unknown) =>
    isFromPage(event) ? pickPath(window, pathWanted.parse(wanted)) : null,
  );
  contents.ipc.handle(CHANNELS.systemProxy, (event, url: unknown) =>
    isFromPage(event) && typeof url === 'string' ? systemProxy(url) : null,
  );
}

export function sendCommand(window: BrowserWindow, command: MenuCommand): void {
  window.webContents.send(CHANNELS.command, command);
}
