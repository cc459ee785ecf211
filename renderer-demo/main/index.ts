import { app, BrowserWindow, ipcMain, nativeTheme } from 'electron';
import { bindShortcuts, serveSettings } from 'prefdict/main';
import type { EditorKey } from '../folder-settings.js';
import { config } from './config.js';
import { serveFolderSettings } from './folder-settings.js';
import { installMenu } from './menu.js';
import { serveNotes } from './notes.js';
import { openSettings } from './settings-window.js';
import { startSync } from './sync.js';
import { openEditorWindow, showNotes } from './windows.js';

if (!config.get('hardwareAcceleration')) app.disableHardwareAcceleration();

serveSettings(config);
serveNotes();
serveFolderSettings();
bindShortcuts(config, 'shortcuts', { showNotes });
ipcMain.on('notes:settings', (_event, at?: EditorKey) => openSettings(at));

void app.whenReady().then(() => {
  config.subscribe('theme', (theme) => (nativeTheme.themeSource = theme), { immediate: true });
  config.subscribe('notes.shortcut', installMenu, { immediate: true });
  openEditorWindow();
  startSync();
  app.on('activate', () => BrowserWindow.getAllWindows().length || openEditorWindow());
});

app.on('window-all-closed', () => process.platform === 'darwin' || app.quit());
