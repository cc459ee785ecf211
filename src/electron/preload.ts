import { contextBridge, ipcRenderer } from 'electron';
import { GLOBAL, MESSAGE, OPEN, type PageBridge } from './channels.js';

/** Lets the page call `connectSettings`. The page gets the settings protocol, and nothing else of `ipcRenderer`. */
export function exposeSettings(): void {
  const receivers = new Map<string, (text: string) => void>();
  ipcRenderer.on(MESSAGE, (_event, id: string, text: string) => receivers.get(id)?.(text));
  const bridge: PageBridge = {
    connect(name, receive) {
      // Not a counter, so that a message meant for the page before a reload cannot reach the one after.
      const id = Math.random().toString(36).slice(2);
      receivers.set(id, receive);
      return {
        snapshot: ipcRenderer.sendSync(OPEN, name, id) as string,
        send: (text) => ipcRenderer.send(MESSAGE, id, text),
      };
    },
  };
  if (process.contextIsolated) contextBridge.exposeInMainWorld(GLOBAL, bridge);
  else Object.assign(globalThis, { [GLOBAL]: bridge });
}
