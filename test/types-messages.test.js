import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { compile } from './support/compile.js';

const PRELUDE = `
  import { CheckedDict, ConfigDict, listOf, mapOf, setting } from 'prefdict';
  import { useSetting } from 'prefdict/react';
  import { connectSettings } from 'prefdict/renderer';
  import { settingStore } from 'prefdict/svelte';
  import { useSetting as useVueSetting } from 'prefdict/vue';
  const defaults = {
    theme: setting('dark', { choices: ['dark', 'light'] }),
    editor: { fontSize: 14 },
    hosts: listOf({ port: 1 }),
    plugins: mapOf({ on: true }),
    token: setting('', { secret: true }),
    ${Array.from({ length: 200 }, (_, index) => `'group${index % 10}.setting${index}': ${index}`).join()}
  };`;

const noSuch = (kind, key) =>
  `Argument of type '"${key}"' is not assignable to parameter of type 'NoSuch${kind}<"${key}">'.`;

const EVERYWHERE = [
  [
    `store.set('theme', 'purple')`,
    `Argument of type '"purple"' is not assignable to parameter of type '"dark" | "light"'.`,
  ],
  [`store.set('editor.fontSize', 'big')`, `Argument of type 'string' is not assignable to parameter of type 'number'.`],
  [`store.set('nope', 1)`, noSuch('Key', 'nope')],
  [`store.set({ theme: 'dark' })`, /^Argument of .{0,80}'UseUpdateToSetSeveralKeys.{0,40}$/],
  [`store.get('editor.fontSiz')`, noSuch('Key', 'editor.fontSiz')],
  [`store.get('hosts.0.prot')`, noSuch('Key', 'hosts.0.prot')],
  [`store.get('plugins.a.no')`, noSuch('Key', 'plugins.a.no')],
  [`store.get('token')`, /^Argument of type '"token"' .* 'KeyIsASecret<"token">'\.$/],
  [`store.subscribe('nope', () => {})`, noSuch('Key', 'nope')],
  [`store.subscribe('nope', () => {}, { immediate: true })`, noSuch('Key', 'nope')],
  [`store.inspect('nope')`, noSuch('Setting', 'nope')],
  [`store.inspect('editor')`, noSuch('Setting', 'editor')],
  [`store.scope('theme')`, noSuch('Group', 'theme')],
  [`store.reset('nope')`, /^Argument of type '"nope"' .*NoSuchKey<"nope">.{0,60}$/],
  [`store.update({ editor: { fontSize: 'x' } })`, `Type 'string' is not assignable to type 'number'.`],
  [`store.update({ theme: 'purple' })`, /^Type '"purple"' is not assignable to type '"dark" \| "light"/],
  [`store.update({ 'hosts.0.port': 'x' })`, `Type 'string' is not assignable to type 'number'.`],
  [`store.update({ theme: 'dark', nope: 1 })`, /^Type .{0,40}NoSuchKey<"nope">.{0,20}$/],
  [`store.update({ editor: { fontSiz: 1 } })`, /^Object literal .* 'fontSiz' does not exist.{0,120}$/],
  [`useSetting(store, 'nope')`, noSuch('Key', 'nope')],
  [`useVueSetting(store, 'nope')`, noSuch('Key', 'nope')],
  [`settingStore(store, 'nope')`, noSuch('Key', 'nope')],
];
const DESCRIBE = [`store.describe('nope')`, noSuch('Key', 'nope')];
const RESET_LIST = [`store.reset(['theme', 'nope'])`, /^Type '"nope"' is not assignable/];
const CHECK = [`store.check('nope', 1)`, noSuch('Key', 'nope')];
const SET_SECRET = [`store.setSecret('theme', '')`, noSuch('Secret', 'theme')];

describe.each([
  ['CheckedDict', `new CheckedDict({ defaults })`, [DESCRIBE, RESET_LIST, CHECK]],
  ['ConfigDict', `new ConfigDict('a', { defaults })`, [DESCRIBE, RESET_LIST, CHECK, SET_SECRET]],
  ['Replica', `connectSettings<typeof defaults>('a')`, [DESCRIBE, RESET_LIST, SET_SECRET]],
  ['Scope', `new CheckedDict({ defaults: { app: defaults } }).scope('app')`, []],
])('%s', (_name, store, own) => {
  const compileWith = (lines) => {
    const source = [PRELUDE, `const store = ${store};`, ...lines].join('\n');
    return { source, ...compile({ 'test/messages.ts': source }) };
  };

  it('names a wrong key or value in the first line of the error', () => {
    const mistakes = [...EVERYWHERE, ...own];
    const { program } = compileWith(mistakes.map(([code]) => `${code};`));
    const firstLines = program
      .getSemanticDiagnostics(program.getSourceFile(program.getRootFileNames()[0]))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n').split('\n')[0]);
    expect(firstLines).toEqual(
      mistakes.map(([, line]) => (line instanceof RegExp ? expect.stringMatching(line) : line)),
    );
  });

  it('completes keys and choices', () => {
    const calls = [
      ...['get', 'set', 'subscribe', 'inspect', 'reset'].map((method) => [
        `store.${method}('edi`,
        `')`,
        'editor.fontSize',
      ]),
      [`store.set('`, `', 1)`, 'editor.fontSize'],
      [`store.subscribe('`, `', () => {})`, 'editor.fontSize'],
      [`store.reset(['theme', '`, `'])`, 'editor.fontSize'],
      [`store.scope('`, `')`, 'group3'],
      [`store.set('theme', '`, `')`, 'light'],
      [`store.update({ `, ` })`, 'theme'],
      [`useSetting(store, '`, `')`, 'editor.fontSize'],
    ].filter(([start]) => !(start.includes('[') && store.includes('scope')));
    const lines = calls.map(([start, end]) => `${start}${end};`);
    const { source, completionsAt } = compileWith(lines);
    for (const [index, [start, , name]] of calls.entries())
      expect(completionsAt('test/messages.ts', source.indexOf(lines[index]) + start.length), lines[index]).toContain(
        name,
      );
  });
});
