import { app, BrowserWindow, ipcMain, nativeTheme } from 'electron';
import { openSettingsWindow, serveSettings } from 'prefdict/main';
import { config } from './config.js';
import { installMenu } from './menu.js';
import { serveNotes } from './notes.js';
import { openEditorWindow } from './windows.js';

if (!config.get('hardwareAcceleration')) app.disableHardwareAcceleration();

serveSettings(config);
serveNotes();
ipcMain.on('notes:settings', () => void openSettingsWindow(config));

void app.whenReady().then(() => {
  config.subscribe('theme', (theme) => (nativeTheme.themeSource = theme), { immediate: true });
  config.subscribe('notes.shortcut', installMenu, { immediate: true });
  openEditorWindow();
  app.on('activate', () => BrowserWindow.getAllWindows().length || openEditorWindow());
});

app.on('window-all-closed', () => process.platform === 'darwin' || app.quit());
