import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, type BrowserWindow, dialog, session } from 'electron';
import { cachescopeHome } from '../../main/home.ts';
import type { Relay } from '../../shared/contract/calls.ts';
import { messageOf } from '../../shared/errors.ts';
import { builtFile, ROOT, versionOf } from '../installation.ts';
import { InspectorThread } from '../worker/inspector-thread.ts';
import { readCommandLine } from './command-line.ts';
import { openGateway } from './gateway.ts';
import { systemKeyring } from './keyring.ts';
import { showMenu } from './menu.ts';
import { hearOpenRequests } from './open-requests.ts';
import { PAGE_URL, registerScheme, servePage } from './page.ts';
import { askBeforeClosing, createWindow } from './window.ts';

/** After these calls, the list of recent caches may have changed. */
const OPENING_CALLS = ['session', 'openCache', 'openDemo'];

const request = readCommandLine(process.argv.slice(1), !process.defaultApp);
const home = cachescopeHome();
const version = versionOf(ROOT);
const inspector = new InspectorThread({ home, version, location: request.location, keyring: systemKeyring });
const deliverOpenRequests = hearOpenRequests();

function relayFor(window: BrowserWindow): Relay {
  const refreshMenu = async (): Promise<void> =>
    showMenu(window, (await inspector.call('session', {})).recent);
  return async (name, input, options) => {
    const output = await inspector.relay(name, input, options);
    // If the inspector has failed, the page hears of it from its own next call.
    if (OPENING_CALLS.includes(name)) refreshMenu().catch(() => {});
    // A page that makes calls also listens for commands.
    deliverOpenRequests(window);
    return output;
  };
}

async function start(): Promise<void> {
  const userData = join(home, 'desktop');
  mkdirSync(userData, { recursive: true, mode: 0o700 });
  app.setPath('userData', userData);
  // The lock lies in userData, so each CACHESCOPE_HOME has a window of its own.
  if (!app.requestSingleInstanceLock(request)) return app.exit();
  registerScheme();
  await app.whenReady();

  app.setAboutPanelOptions({
    applicationName: app.name,
    applicationVersion: version,
    iconPath: builtFile('icon.png'),
  });
  servePage(session.defaultSession);
  if (request.demo) await inspector.call('openDemo', {});
  const window = createWindow();
  askBeforeClosing(window, () => inspector.call('localProxy', {}));
  showMenu(window, []);
  openGateway(window, relayFor(window));
  await window.loadURL(PAGE_URL).catch((error: unknown) => {
    if (!window.isDestroyed()) throw error;
  });
}

app.on('window-all-closed', () => app.quit());
app.once('will-quit', (event) => {
  event.preventDefault();
  void inspector.close().finally(() => app.exit());
});

// Not awaited: Electron becomes ready only once this module has finished loading.
start().catch((error: unknown) => {
  dialog.showErrorBox('Cachescope could not start', messageOf(error));
  app.exit(1);
});
