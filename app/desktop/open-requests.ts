import { app, type BrowserWindow } from 'electron';
import { type StartRequest, startRequest } from './command-line.ts';
import { sendCommand } from './gateway.ts';

function show(window: BrowserWindow, { location, demo }: StartRequest): void {
  if (window.isDestroyed()) return;
  if (demo) sendCommand(window, { type: 'open-demo' });
  else if (location !== undefined) sendCommand(window, { type: 'open-cache', location, create: false });
  if (window.isMinimized()) window.restore();
  window.focus();
}

/**
 * Hears what the system asks the running app to open. Must run before the app is ready, which is when
 * macOS names the file that started it. Requests wait until the returned function is given a window.
 */
export function hearOpenRequests(): (window: BrowserWindow) => void {
  let listening: BrowserWindow | undefined;
  const waiting: StartRequest[] = [];
  const hear = (request: StartRequest): void => {
    if (listening === undefined) waiting.push(request);
    else show(listening, request);
  };

  app.on('open-file', (event, location) => {
    event.preventDefault();
    hear({ location, demo: false });
  });
  // The event's own argv is reordered by Chromium, so the second start sends what it has parsed.
  app.on('second-instance', (_event, _argv, _folder, request) => {
    hear(startRequest.safeParse(request).data ?? { demo: false });
  });

  return (window) => {
    listening = window;
    for (const request of waiting.splice(0)) show(window, request);
  };
}
