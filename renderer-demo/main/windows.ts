import { join } from 'node:path';
import { app, BrowserWindow } from 'electron';
import { rememberBounds } from 'prefdict/main';
import { state } from './state.js';

const CASCADE = 28;

const editors = new Set<BrowserWindow>();

export function openEditorWindow(): void {
  const last = [...editors].at(-1)?.getNormalBounds();
  const window = new BrowserWindow({
    ...(last ? { ...last, x: last.x + CASCADE, y: last.y + CASCADE } : { width: 960, height: 640 }),
    minWidth: 420,
    minHeight: 280,
    show: false,
    webPreferences: { preload: join(app.getAppPath(), 'preload.js'), sandbox: true, contextIsolation: true },
  });
  // A start opens one window, so only the first is remembered.
  if (!last) rememberBounds(state, 'bounds', window);
  editors.add(window);
  window.once('closed', () => editors.delete(window));
  window.once('ready-to-show', () => window.show());
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  void window.loadFile('index.html');
}

export function showNotes(): void {
  const [window] = editors;
  if (!window) return openEditorWindow();
  if (window.isMinimized()) window.restore();
  window.show();
}
