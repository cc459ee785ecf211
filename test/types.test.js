import { readdirSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { compile } from './support/compile.js';

it('accepts right keys and values, and fails to compile wrong ones', () => {
  const files = readdirSync(new URL('./types', import.meta.url)).map((name) => [`test/types/${name}`, undefined]);
  expect(compile(Object.fromEntries(files)).errors).toEqual([]);
});

it('names the cause of a mistake in a declaration', () => {
  const mistakes = [
    [`setting('blue', { choices: ['light', 'dark'] })`, /"blue".*TheDefaultMustBeOneOfItsChoices/],
    [`setting(3, { choices: [1, 2], validate: (n) => n > 0 })`, /'3'.*TheDefaultMustBeOneOfItsChoices/],
    [`setting('a', { choices: ['a', 'b'], titel: 'A' })`, /'titel' does not exist.*Did you mean to write 'title'/],
    [`setting(1, { rang: [0, 1] })`, /Did you mean to write 'range'/],
    [`new CheckedDict({ defaults: { k: setting(new Date()) } }).get('k').getTime()`, /A Date cannot be a default/],
    [`new CheckedDict({ defaults: { k: setting(new Date()) } }).set('k', new Date())`, /A Date cannot be a default/],
    [`listOf({ a: setting('blue', { choices: ['light'] }) })`, /"blue".*TheDefaultMustBeOneOfItsChoices/],
    [`listOf(setting('en', { choices: ['en', 'de'] }), { default: ['fr'] })`, /"fr".*"en" \| "de"/s],
    [`mapOf(setting('a', { choices: ['a'], titel: 'A' }))`, /Did you mean to write 'title'/],
    [`mapOf('', { uniqe: true })`, /Did you mean to write 'unique'/],
    [`setting(undefined, { choices: ['a'], titel: 'A' })`, /Did you mean to write 'title'/],
    [`setting(undefined, { type: 'string', titel: 'A' })`, /Did you mean to write 'title'/],
    [`listOf({ at: new Date() }).value[0].at.getTime()`, /A Date cannot be a default/],
    [`mapOf(setting(new Date())).value.a.getTime()`, /A Date cannot be a default/],
    [`new CheckedDict({ defaults: { k: 1 } }).set({ k: 2 })`, /UseUpdateToSetSeveralKeys/],
    [`new CheckedDict({ defaults: { k: mapOf({ on: true }) } }).get('k.a.no')`, /NoSuchKey<"k.a.no">/],
    [`new CheckedDict({ defaults: { k: 1 } }).set('k', '2')`, /'string' is not assignable to .*'number'/],
  ];
  const source = [
    `import { CheckedDict, listOf, mapOf, setting } from 'prefdict';`,
    ...mistakes.map(([code]) => `${code};`),
  ];
  const { program } = compile({ 'test/mistakes.ts': source.join('\n') });
  const file = program.getSourceFile(program.getRootFileNames()[0]);
  const errors = program
    .getSemanticDiagnostics(file)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  expect(errors).toEqual(mistakes.map(([, words]) => expect.stringMatching(words)));
});

it('lets a program emit declarations that name only what is exported', () => {
  const source = `
    import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
    export const defaults = {
      proxy: setting(undefined, { type: ['string', 'object'] }),
      servers: listOf({ url: '', open: {}, tags: [], headers: mapOf(setting(undefined)) }, { default: undefined }),
    };
    export const config = new CheckedDict({ defaults }).addKey('a.b', mapOf({ on: true })).addKey('c', undefined, { type: 'null' });
    export const server = config.get('servers.0');`;
  const { errors, program } = compile({ 'test/emitting.ts': source });
  const options = { ...program.getCompilerOptions(), noEmit: false, declaration: true, emitDeclarationOnly: true };
  const host = { ...ts.createCompilerHost(options), getSourceFile: (path) => program.getSourceFile(path) };
  let text = '';
  const { diagnostics } = ts
    .createProgram(program.getRootFileNames(), options, host)
    .emit(undefined, (_path, written) => (text += written));
  expect([...errors, ...diagnostics.map(({ messageText }) => messageText)]).toEqual([]);
  expect(new Set(text.match(/(?<=import\(").*?(?=")/g))).toEqual(new Set(['prefdict']));
});
