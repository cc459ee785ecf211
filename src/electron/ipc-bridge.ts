import type { IpcRenderer } from 'electron';
import { LinkEnd, refusal, type PageBridge } from '../bridge/page-bridge.js';
import { LISTENING, MESSAGE, OPEN, preloadOnly } from './channels.js';

/** The settings protocol over Electron's IPC. */
function bridgeOver(ipcRenderer: IpcRenderer): PageBridge {
  // Not `process.env`, which bundlers replace.
  const { argv, env, type } = process;
  // Electron gives each renderer this argument, and a sandboxed one no other way to tell whose it is.
  const isMainListening = (): boolean => argv.includes(`--app-path=${env[LISTENING]}`);
  const ends = new Map<string, LinkEnd>();
  ipcRenderer.on(MESSAGE, (_event, id: string, text: string, storeGeneration: number) =>
    ends.get(id)?.receive(text, storeGeneration),
  );
  ipcRenderer.on(LISTENING, (_event, appPath: string) => (env[LISTENING] = appPath));
  return {
    connect(name, receive) {
      // Not a counter, so that a message meant for the page before a reload cannot reach the one after.
      const id = Math.random().toString(36).slice(2);
      const end = new LinkEnd(receive);
      const snapshot =
        type !== 'renderer' || isMainListening()
          ? (ipcRenderer.sendSync(OPEN, name, id) as string)
          : refusal(`Cannot connect to ${name}: main must call serveSettings before this window loads`);
      // Only for a connection that main accepted, so that its limit holds here too.
      if (!snapshot.startsWith('{"error"')) ends.set(id, end);
      return { snapshot, send: (text) => ipcRenderer.send(MESSAGE, id, text, end.storeGeneration) };
    },
  };
}

let made: PageBridge | undefined;

/** Lets the preload's own code call `connectSettings`. Returns a getter of the bridge, which is made on first use. */
export function offerToPreload(findIpc: () => IpcRenderer): () => PageBridge {
  const bridge = (): PageBridge => (made ??= bridgeOver(findIpc()));
  preloadOnly.connect = (name, receive) => bridge().connect(name, receive);
  return bridge;
}
