import { writeFile } from 'node:fs/promises';
import type { BrowserWindow } from 'electron';
import type { Actions } from '../bridge/connection.js';
import { ENGINE } from '../store/api/checked-dict.js';
import type { Part } from '../schema/description.js';
import { fieldOf, partOf } from '../schema/paths.js';
import { SettingsError } from '../base/errors.js';
import { partAt, type Json } from '../base/json.js';
import type { Engine } from '../store/engine.js';
import { titleOf } from '../base/words.js';
import { FILE, SYNC, type ConfigDict } from '../file/config-dict.js';
import { withReason } from '../fs/errno.js';
import { openInEditor } from '../fs/open-editor.js';
import { exportText, readImport } from '../file/transfer.js';
import type { FormButton } from '../ui/actions.js';
import { dictionaryOf, isLinked, wordedIn, type Translate } from './app-text.js';
import { fromElectron } from '../electron/electron.js';
import { restartApp } from './restart.js';
import type { Closing } from './closing.js';

const filters = [{ name: 'JSON, YAML, TOML', extensions: ['json', 'jsonc', 'yaml', 'yml', 'toml'] }];

/** What is declared and held at a key, or at a path into a value. An item goes by its list's title and control. */
function placeAt({ catalog }: Engine, key: string): Part & { value?: Json | undefined } {
  const slot = catalog.slots.get(key) ?? catalog.slots.get(catalog.tree.nearestNode(key)?.key ?? '');
  if (!slot) return {};
  let place: ReturnType<typeof placeAt> = { ...slot.spec.describe(undefined), value: slot.node?.value };
  for (const step of key.split('.').slice(slot.spec.key.split('.').length)) {
    const { title, control, value } = place;
    const named = fieldOf(place, step) ? { title: titleOf(step) } : { title, control };
    place = { ...named, ...partOf(place, step), value: partAt(value, step) };
  }
  return place;
}

interface WindowParts {
  readonly window: BrowserWindow;
  readonly buttons: readonly FormButton[];
  readonly translate: Translate;
  flushAll(this: void): Promise<unknown>;
  readonly closing: Closing;
}

/** What the settings window asks main to do. A path comes from a native dialog or a current problem, never from the page alone. */
export function windowActions<D extends object>(
  config: ConfigDict<D>,
  { window, buttons, translate, flushAll, closing }: WindowParts,
): Actions {
  const engine = config[ENGINE];
  const dialog = fromElectron('dialog');
  return {
    async openFile(path) {
      const isLayerAtFault =
        path !== config.path && config.problems.some((problem) => problem.line && problem.path === path);
      await withReason(isLayerAtFault ? openInEditor(path!) : config.edit(), { code: 'no-editor' });
      return undefined;
    },

    repairFile: () => withReason(config.repair()),

    history: () => withReason(config.history() as Promise<never>),
    restore(asked) {
      const { version, only } = JSON.parse(asked!) as { version: string; only?: string[] };
      return withReason(config.restore(version, { only }) as Promise<never>);
    },

    // Its failure is in the status.
    syncNow: async () => void (await config[SYNC].running?.now().catch(() => undefined)),
    keepLocal: (key = '') => Promise.resolve(void config[SYNC].running?.keepLocal(key, true)),
    shareAgain: (key = '') => Promise.resolve(void config[SYNC].running?.keepLocal(key, false)),

    async pickPath(key = '') {
      const { title, control, value } = placeAt(engine, key);
      // GTK would start in Recent, where a folder cannot be chosen even by typing its path.
      const fallback = control === 'folder' && process.platform === 'linux' && fromElectron('app').getPath('home');
      const defaultPath = (typeof value === 'string' && value) || fallback;
      const { filePaths } = await dialog.showOpenDialog(window, {
        title: title && translate(title),
        properties: control === 'folder' ? ['openDirectory', 'createDirectory'] : ['openFile'],
        ...(defaultPath && { defaultPath }),
      });
      return filePaths[0];
    },

    async openLink(url = '') {
      if (!isLinked(url, wordedIn(engine, buttons), translate))
        throw new SettingsError('forbidden', 'Only an https link in a doc may be opened');
      await fromElectron('shell').openExternal(url);
      return undefined;
    },

    async restart() {
      await flushAll();
      restartApp();
      return undefined;
    },

    noteStaged: (hasAny) => Promise.resolve(void closing.noteStaged(hasAny === 'true')),
    close: (mayClose) => Promise.resolve(void closing.answered(mayClose === 'true')),
    async runButton(index) {
      await buttons[Number(index)]!.run();
      return undefined;
    },

    translate: (texts) => Promise.resolve(dictionaryOf(JSON.parse(texts!) as string[], translate)),

    scriptFailed(reason) {
      console.error(`prefdict: the settings window's script failed: ${reason}`);
      return Promise.resolve(undefined);
    },

    async importSettings(title) {
      const [path] = (await dialog.showOpenDialog(window, { title, properties: ['openFile'], filters })).filePaths;
      return path ? (readImport(engine, config[FILE], path) as unknown as Json) : undefined;
    },

    async exportSettings(title) {
      const defaultPath = `${config.name.replace(/[@/]/g, '')}-settings.${config[FILE].spec.format.name}`;
      const { filePath } = await dialog.showSaveDialog(window, { title, defaultPath, filters });
      if (filePath) await withReason(writeFile(filePath, exportText(engine, config[FILE], filePath)));
      return !!filePath;
    },
  };
}
