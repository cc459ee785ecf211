import { BrowserWindow, dialog, Menu, type MenuItemConstructorOptions } from 'electron';
import { menuItem } from 'prefdict/main';
import { config } from './config.js';
import { storeHolding } from './folder-settings.js';
import { openFolderSettings, openSettings } from './settings-window.js';
import { openEditorWindow } from './windows.js';

function stepFontSize(step: number): void {
  const store = storeHolding('editor.fontSize');
  const size = store.get('editor.fontSize') + step;
  if (!store.check('editor.fontSize', size)) store.set('editor.fontSize', size);
}

export function installMenu(newNoteShortcut: string): void {
  const isMac = process.platform === 'darwin';
  const file: MenuItemConstructorOptions[] = [
    {
      label: 'New Note',
      accelerator: newNoteShortcut || undefined,
      click: () => BrowserWindow.getFocusedWindow()?.webContents.send('notes:new'),
    },
    { id: 'new-window', label: 'New Window', accelerator: 'CommandOrControl+Shift+N', click: openEditorWindow },
    { type: 'separator' },
    {
      id: 'settings',
      label: 'Settings…',
      accelerator: 'CommandOrControl+,',
      click: () => openSettings(),
    },
    { id: 'folder-settings', label: 'Settings for This Folder…', click: openFolderSettings },
    {
      id: 'settings-file',
      label: 'Open Settings File',
      click: () => void config.edit().catch((error: Error) => dialog.showErrorBox('Notes', error.message)),
    },
    { type: 'separator' },
    { role: isMac ? 'close' : 'quit' },
  ];
  const view: MenuItemConstructorOptions[] = [
    menuItem(config, 'editor.wordWrap', { id: 'word-wrap', accelerator: 'Alt+Z' }),
    menuItem(config, 'theme', { id: 'theme' }),
    { type: 'separator' },
    { id: 'larger-text', label: 'Larger Text', accelerator: 'CommandOrControl+=', click: () => stepFontSize(1) },
    { label: 'Smaller Text', accelerator: 'CommandOrControl+-', click: () => stepFontSize(-1) },
    { type: 'separator' },
    { role: 'reload' },
    { role: 'toggleDevTools' },
  ];
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(isMac ? [{ role: 'appMenu' } as const] : []),
      { label: 'File', submenu: file },
      { role: 'editMenu' },
      { label: 'View', submenu: view },
    ]),
  );
}
