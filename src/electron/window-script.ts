// The script of the settings window's page.
import type { Json } from '../core/json.js';
import type { Imported } from '../ui/actions.js';
import '../ui/index.js';
import { ENGLISH } from '../ui/strings.js';
import type { PageOptions } from './page-options.js';
import { connectSettings } from './renderer.js';

const { name, title, strings, lang, dir } = JSON.parse(document.getElementById('options')!.textContent) as PageOptions;
const store = connectSettings(name);
const call = (action: string, argument?: string): Promise<Json | undefined> =>
  store.request({ op: 'call', name: action, argument });

document.title = title;
Object.assign(document.documentElement, { lang, dir });

const form = document.createElement('prefdict-form');
form.store = store;
form.strings = { title, ...strings };
const { importFile, exportFile } = { ...ENGLISH, ...strings };
form.actions = {
  openFile: (path) => call('openFile', path),
  pickPath: (key) => call('pickPath', key) as Promise<string | undefined>,
  importSettings: () => call('importSettings', importFile) as Promise<Imported | undefined>,
  exportSettings: () => call('exportSettings', exportFile) as Promise<boolean>,
};
document.body.appendChild(document.createElement('main')).append(form);
void form.updateComplete.then(() => form.focus());

// The window has no menu to bring these.
addEventListener('keydown', (event) => {
  if (event.defaultPrevented || !(event.ctrlKey || event.metaKey)) return;
  if (event.key === 'w') close();
  if (event.key === 'f') form.focus();
});
