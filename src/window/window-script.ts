// The script of the settings window's page.
import type { Json } from '../base/json.js';
import type { Imported } from '../ui/actions.js';
import { Form } from '../ui/components/form.js';
import type { FormSync } from '../ui/host.js';
import '../ui/index.js';
import { shortcutLetterOf } from '../ui/keys.js';
import { completed } from '../ui/strings.js';
import { STEER, SYNCS, type Dictionary, type PageOptions, type Steering, type SyncsBySide } from './page-options.js';
import { Sides } from './page-sides.js';
import { translateFrom } from './page-translator.js';
import { connectSettings, type Replica } from '../electron/renderer.js';

const options = JSON.parse(document.getElementById('options')!.textContent) as PageOptions;
const { title, strings, lang, dir, buttons, script, dictionary, staged, sections, commands } = options;
const callerOf =
  (store: Replica) =>
  (action: string, argument?: string): Promise<Json | undefined> =>
    store.request({ op: 'call', name: action, argument });
/** What concerns no one side goes through the user's, which outlasts the others. */
const call = callerOf(connectSettings(options.sides[0]!.id));

document.title = title;
Object.assign(document.documentElement, { lang, dir });

/** As an element's text it meets no HTML parser, so it matches its hash whatever it holds, and what it throws stays its own. */
function runAppScript(text: string): void {
  const report = ({ message, lineno }: ErrorEvent): void => void call('scriptFailed', `${message} (line ${lineno})`);
  addEventListener('error', report);
  document.head.append(Object.assign(document.createElement('script'), { text }));
  removeEventListener('error', report);
}

if (script) runAppScript(script);

const { importFile, exportFile } = completed(strings);

let hasStaged = false;

/** So that main can hold up a quit. */
function reportStaged(): void {
  if (hasStaged !== sides.hasStagedChanges) void call('noteStaged', String((hasStaged = !hasStaged)));
}

let { syncs } = options;

function syncOf(store: Replica, id: string): FormSync | undefined {
  if (!syncs[id]) return undefined;
  const [ask, scopes] = [callerOf(store), new Map(syncs[id].scopes)];
  return {
    status: syncs[id].status,
    scopeOf: (key) => scopes.get(key) ?? 'all',
    now: () => void ask('syncNow'),
    keepLocal: (key, isLocal) => ask(isLocal ? 'keepLocal' : 'shareAgain', key),
  };
}

function formFor(store: Replica, id: string): Form {
  const form = new Form();
  const ask = callerOf(store);
  Object.assign(form, { store, staged, sections, commands, sync: syncOf(store, id) });
  form.addController({ hostUpdated: reportStaged });
  form.actions = {
    openFile: (path) => ask('openFile', path),
    repairFile: () => ask('repairFile') as Promise<string | undefined>,
    pickPath: (key) => ask('pickPath', key) as Promise<string | undefined>,
    importSettings: () => ask('importSettings', importFile) as Promise<Imported | undefined>,
    exportSettings: () => ask('exportSettings', exportFile) as Promise<boolean>,
    history: () => ask('history') as Promise<never>,
    restore: (version, { only }) => ask('restore', JSON.stringify({ version, only })) as Promise<never>,
    openLink: (url) => call('openLink', url),
    async restart() {
      if (!(await sides.settle())) return;
      reportStaged();
      await call('restart');
    },
  };
  form.buttons = buttons.map((button, index) => ({ ...button, run: () => call('runButton', String(index)) }));
  return form;
}

const sides = new Sides(document.body.appendChild(document.createElement('main')), { title, ...strings }, formFor);
if (dictionary) {
  const fetch = (texts: string[]): Promise<Dictionary> =>
    call('translate', JSON.stringify(texts)) as Promise<Dictionary>;
  translateFrom(dictionary, fetch, (translate) => sides.translateWith(translate));
}
void sides.steer(options);
addEventListener(STEER, (event) => void sides.steer((event as CustomEvent<Steering>).detail));
addEventListener(SYNCS, (event) => {
  syncs = (event as CustomEvent<SyncsBySide>).detail;
  for (const [id, form] of sides.forms) form.sync = syncOf(form.store as unknown as Replica, id);
});

addEventListener('beforeunload', (event) => {
  if (!sides.hasStagedChanges) return;
  event.preventDefault();
  void sides.settle().then((isSettled) => call('close', String(isSettled)));
});

// The window has no menu to bring these.
addEventListener('keydown', (event) => {
  const letter = shortcutLetterOf(event);
  if (event.defaultPrevented || !letter) return;
  if (letter === 'w' && !event.shiftKey) close();
  else if (letter === 'f' && !event.shiftKey) sides.form.focus();
  else if ((event.target as Element).matches('body, [role=tab]')) handToForm(event);
});

/** The focus falls to the body when its element goes. There and on the switch, the form would miss undo and redo. */
function handToForm(event: KeyboardEvent): void {
  const root = sides.form.shadowRoot!;
  const target = root.querySelector('dialog[open]') ?? root.querySelector('.layout')!;
  if (!target.dispatchEvent(new KeyboardEvent(event.type, event))) event.preventDefault();
}
