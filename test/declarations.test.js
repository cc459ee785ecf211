// Declarations that would be taken for something else, or could never work.
import { join } from 'node:path';
import { CheckedDict, ConfigDict, listOf, mapOf, setting } from 'prefdict';
import { objectLayer } from 'prefdict/layers';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { open, temporaryFile, temporaryFolder, thrownBy } from './support/index.js';

const declare = (defaults) => new CheckedDict({ defaults });
const refusal = (words) => ({ code: 'declaration', message: expect.stringContaining(words) });

describe('a setting() inside a value is refused', () => {
  const token = setting('', { secret: true });

  it.each([
    ['addKey', () => declare({}).addKey('uploader', { token })],
    ['setting', () => declare({ uploader: setting({ account: { token } }) })],
    ['a list', () => declare({ uploader: [{ token }] })],
    ["a list's default", () => declare({ uploader: listOf({ token: '' }, { default: [{ token }] }) })],
    ['an item', () => declare({ uploader: mapOf(setting({ hosts: listOf('') })) })],
  ])('in %s', (_, make) => {
    expect(thrownBy(make)).toMatchObject(refusal('its default holds a setting()'));
  });
});

describe('when', () => {
  const others = {
    mode: setting(1, { choices: [1, 2] }),
    size: setting(10, { range: [8, 72] }),
    on: true,
    proxy: setting(undefined, { type: 'string' }),
    tags: [''],
    token: setting('', { secret: true }),
    editor: { wrap: true },
    plugins: mapOf({ enabled: false }),
    font: setting('a', { choices: () => ['a'] }),
  };
  const given = (when) => declare({ row: setting(0, { when }), ...others });

  it.each([
    { mode: '1' },
    { mode: [3, 4] },
    { mode: [] },
    { size: 5 },
    { on: 'true' },
    { token: 'a' },
    { editor: true },
    { 'plugins.a.enabled': 1 },
  ])('is refused as %j, which can never be met', (when) => {
    expect(thrownBy(() => given(when))).toMatchObject(refusal('can never be met'));
    const dict = declare(others);
    expect([thrownBy(() => dict.addKey('row', 0, { when })), dict.has('row')]).toMatchObject([
      refusal('can never be met'),
      false,
    ]);
  });

  it.each([
    { mode: 2 },
    { mode: [2, 3] },
    { tags: ['a'] },
    { proxy: undefined },
    { 'plugins.a.enabled': true },
    { font: 'not here today' },
  ])('may be %j', (when) => {
    expect(given(when).problems).toEqual([]);
  });

  it('is a problem while it names no setting', () => {
    const dict = given({ mod: 1, 'late.on': true });
    expect(dict.problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('row cannot work: mod is not a setting. Did you mean mode?'),
      expect.stringContaining('late.on is not a setting'),
    ]);
    dict.addKey('late.on', false).addKey('mod', 'text');
    expect(dict.problems).toMatchObject([{ message: expect.stringContaining('mod must be a string') }]);
    dict.removeKey('late.on');
    expect(dict.problems).toHaveLength(2);
  });
});

describe('a rule that transforms', () => {
  const thousand = z.number().transform((seconds) => seconds * 1000);

  it.each([
    [setting(0, { schema: thousand }), 2],
    [setting('', { adapt: (text) => text && `${text}/` }), 'a'],
    [listOf({ ms: setting(0, { schema: thousand }) }), [{ ms: 2 }]],
  ])('refuses a value that a second run would change again (%#)', (a, value) => {
    const config = open(temporaryFile(), { defaults: { a } });
    for (const change of [() => config.set('a', value), () => config.update({ a: value })])
      expect(thrownBy(change)).toMatchObject({
        code: 'invalid-value',
        message: expect.stringContaining('change again'),
      });
    expect(config.diff()).toEqual({});
  });

  it("is in doubt in the user's file, where it may have been saved transformed", () => {
    const config = open(temporaryFile('{"ms": 2000}'), { defaults: { ms: setting(0, { schema: thousand }) } });
    expect([config.get('ms'), config.problems]).toMatchObject([0, [{ key: 'ms', line: 1 }]]);
  });

  it('does so for a secret', async () => {
    const token = setting('', { secret: true, adapt: (text) => `Bearer ${text}` });
    const config = open(temporaryFile(), { defaults: { token }, cipher: { encrypt: btoa, decrypt: atob } });
    await expect(config.setSecret('token', 'a')).rejects.toThrow('change again');
  });

  it('takes one that it then leaves alone, and still converts what a layer gives', () => {
    const config = open(temporaryFile(), {
      below: [objectLayer({ ms: 2 })],
      defaults: { name: setting('', { schema: z.string().trim() }), ms: setting(0, { schema: thousand }) },
    });
    config.set('name', ' a ');
    expect(config.snapshot).toEqual({ name: 'a', ms: 2000 });
  });
});

it('two names in one dir do not share a file', async () => {
  const dir = temporaryFolder();
  const start = (name, options) => {
    const config = new ConfigDict(name, { dir, ...options });
    onTestFinished(() => config.close());
    return config;
  };
  const first = start('my-app');
  expect(thrownBy(() => start('cache'))).toMatchObject(refusal('a name such as my-app.cache'));
  expect([start('my-app.cache').path, start('viewer', { path: first.path }).path]).toEqual([
    join(dir, 'cache.json'),
    first.path,
  ]);
  await first.close();
  expect(start('renamed').path).toBe(first.path);
});
