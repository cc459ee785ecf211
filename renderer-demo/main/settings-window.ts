import { openSettingsWindow } from 'prefdict/main';
import { FOLDER_SETTINGS, type EditorKey } from '../folder-settings.js';
import { config } from './config.js';
import { folderSettings, storeHolding } from './folder-settings.js';
import { showNotesFolder } from './notes.js';

const buttons = [
  {
    title: 'Your Notes',
    label: 'Show Files',
    doc: 'Opens the folder that holds them.',
    section: ['Notes', 'Storage'],
    run: showNotesFolder,
  },
];

function open(side: string, at?: EditorKey): void {
  void openSettingsWindow(folderSettings(), {
    ...{ side, at, buttons, sideTitles: { [FOLDER_SETTINGS]: 'This Folder' } },
    // Half an address must not be synced to.
    staged: ['Sync'],
    sync: true,
  });
}

/** On the user's side, unless `at` is a setting that the folder overrides. */
export function openSettings(at?: EditorKey): void {
  open((at ? storeHolding(at) : config).name, at);
}

export function openFolderSettings(): void {
  open(FOLDER_SETTINGS);
}
