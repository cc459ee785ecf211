import { CheckedDict, ConfigDict, getConfig, setting, type Json } from 'prefdict';
import { servePort } from 'prefdict/bridge';
import { override } from 'prefdict/layers';
import { openSettingsWindow, serveSettings } from 'prefdict/main';
import { useSetting } from 'prefdict/react';
import { connectSettings } from 'prefdict/renderer';
import { settingStore } from 'prefdict/svelte';
import { useSetting as useVueSetting } from 'prefdict/vue';
import type { Writable } from 'svelte/store';
import { expectTypeOf } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';

export const defaults = {
  theme: setting('system', { choices: ['system', 'light', 'dark'], validate: (theme) => theme.length > 0 }),
  font: setting('Mono', { choices: () => ['Mono'], adapt: (font) => font.trim() }),
  editor: {
    fontSize: setting(14, { range: [8, 72], validate: (size, dict) => size > dict.get<number>('min') }),
    wordWrap: true,
    bold: setting(false),
  },
  tags: ['a'],
  anything: [],
  proxy: setting<string | null>(null),
  shortcuts: setting({}, { schema: z.record(z.string(), z.string()) }),
  mode: setting('a', { schema: mini.enum(['a', 'b']) }),
};

const config = new ConfigDict('types', { defaults });
expectTypeOf(config.get('theme')).toEqualTypeOf<'system' | 'light' | 'dark'>();
expectTypeOf(config.get('font')).toEqualTypeOf<string>();
expectTypeOf(config.get('mode')).toEqualTypeOf<'a' | 'b'>();
expectTypeOf(config.get('proxy')).toEqualTypeOf<string | null>();
expectTypeOf(config.get('tags')).toEqualTypeOf<readonly string[]>();
expectTypeOf(config.get('shortcuts')).toEqualTypeOf<Readonly<Record<string, string>>>();
expectTypeOf(config.get('editor')).toEqualTypeOf<Readonly<{ fontSize: number; wordWrap: boolean; bold: boolean }>>();
expectTypeOf(config.inspect('editor.fontSize').default).toEqualTypeOf<number>();
config.subscribe('editor.wordWrap', (wrap) => expectTypeOf(wrap).toEqualTypeOf<boolean>());
config.subscribe((event) => expectTypeOf(event.source).toBeString(), { immediate: true });
config.scope('editor').subscribe(({ source }) => expectTypeOf(source).toBeString());
config.set('anything', [1, { a: null }]);
config.update({ editor: { bold: true }, 'editor.fontSize': 9 });
config.update((draft) => draft.tags.push('b'));
config.update(config.diff(config.clone()));
config.root.editor.fontSize = 9;
serveSettings(config);
void openSettingsWindow(config);

// @ts-expect-error no such key
config.get('editor.fontsize');
// @ts-expect-error no value
config.set('theme');
// @ts-expect-error no listener
config.subscribe('theme');
// @ts-expect-error a string has no inside
config.get('shortcuts.save.length');
// @ts-expect-error not a choice
config.set('theme', 'blue');
// @ts-expect-error wrong type
config.update({ editor: { fontSize: '9' } });
// @ts-expect-error no such key
config.update({ editor: { size: 9 } });
// @ts-expect-error wrong type
config.root.editor.wordWrap = 1;
// @ts-expect-error frozen
config.snapshot.editor.fontSize = 9;
// @ts-expect-error the default is not a choice
setting('blue', { choices: ['light', 'dark'] });
// @ts-expect-error no such rule
setting(1, { rnage: [0, 1] });

const wider = new ConfigDict('plugin')
  .addKey('a.level', 0.5, { range: [0, 1] })
  .addKey('a.mode', 'x', { choices: ['x', 'y'] });
expectTypeOf(wider.get('a.level')).toEqualTypeOf<number>();
expectTypeOf(wider.get('a.mode')).toEqualTypeOf<'x' | 'y'>();
expectTypeOf(wider.addKey('on', true).get('on')).toEqualTypeOf<boolean>();
void wider.flush();
// @ts-expect-error no such key
wider.get('a.other');

new CheckedDict({
  defaults: { 'font-size': 10, family: 'Mono', port: 9100 },
  validator: { 'font-size::range': [8, 24], 'family::choices': ['Mono'], port: (port) => port > 1024 || 'reserved' },
  docs: { port: 'Where to listen' },
});
// @ts-expect-error no such key
new CheckedDict({ defaults: { port: 1 }, validator: { 'prot::range': [0, 1] } });

expectTypeOf(getConfig('types')!.get('any.key')).toEqualTypeOf<Json>();
expectTypeOf(getConfig<typeof defaults>('types')!.get('font')).toEqualTypeOf<string>();

const replica = connectSettings<typeof defaults>('types');
expectTypeOf(replica.set('theme', 'dark')).toEqualTypeOf<Promise<void>>();
expectTypeOf(useSetting(replica, 'theme')[0]).toEqualTypeOf<'system' | 'light' | 'dark'>();
expectTypeOf(useSetting(config, 'editor.fontSize')[0]).toEqualTypeOf<number>();
// @ts-expect-error not a choice
void replica.set('theme', 'blue');
// @ts-expect-error no such key
useSetting(replica, 'them');
// @ts-expect-error wrong type
void useSetting(replica, 'editor.fontSize')[1]('9');

expectTypeOf(useVueSetting(replica, 'theme').value).toEqualTypeOf<'system' | 'light' | 'dark'>();
expectTypeOf(settingStore(replica, 'editor.fontSize')).toExtend<Writable<number>>();
// @ts-expect-error not one of the choices
useVueSetting(replica, 'theme').value = 'blue';
// @ts-expect-error no such key
settingStore(replica, 'them');

const editor = config.scope('editor');
expectTypeOf(editor.get('fontSize')).toEqualTypeOf<number>();
expectTypeOf(useSetting(editor, 'wordWrap')[0]).toEqualTypeOf<boolean>();
expectTypeOf(replica.scope('editor').set('fontSize', 9)).toEqualTypeOf<Promise<void>>();
// @ts-expect-error outside the scope
editor.get('theme');
// @ts-expect-error a setting is no group
config.scope('theme');
{
  using _held = override(config, { theme: 'dark' });
  expectTypeOf(_held.restore()).toBeVoid();
}
// @ts-expect-error not one of the choices
override(config, { theme: 'blue' }, () => 1);

const vault = new ConfigDict('vault', { defaults: { n: 1, token: setting('', { secret: true }) } });
expectTypeOf(vault.getSecret('token')).toEqualTypeOf<Promise<string>>();
// @ts-expect-error a secret is not read with get
vault.get('token');
// @ts-expect-error not a secret
void vault.setSecret('n', '');

declare const ports: [Electron.MessagePortMain, MessagePort, import('node:worker_threads').MessagePort];
for (const port of ports) servePort(config, port);
