import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge } from '../../shared/contract/desktop.ts';
import { CHANNELS } from './channels.ts';

// Listeners get the message alone: Electron's event would hand the page all of ipcRenderer.
const bridge: DesktopBridge = {
  send: (message) => ipcRenderer.send(CHANNELS.call, message),
  onReply: (listener) => void ipcRenderer.on(CHANNELS.reply, (_event, message) => listener(message)),
  onCommand: (listener) => void ipcRenderer.on(CHANNELS.command, (_event, command) => listener(command)),
  pickPath: (wanted) => ipcRenderer.invoke(CHANNELS.pickPath, wanted),
  pathOf: (file) => webUtils.getPathForFile(file),
  systemProxy: (url) => ipcRenderer.invoke(CHANNELS.systemProxy, url),
};

contextBridge.exposeInMainWorld('cachescope', bridge);
