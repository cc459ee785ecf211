// Layers and policies that were written for an earlier version of the app.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileLayer, policyLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { kindsOf, open, temporaryFile, textOf } from './support/index.js';

const defaults = { timeout: 1000, theme: 'system', release: '', net: { proxy: '', port: 0 } };
const migrations = [
  (data) => {
    if (typeof data.delay === 'number') data.timeout = data.delay;
    if (data.ver !== undefined) data.release = data.ver;
    if (typeof data.net === 'string') data.net = { proxy: data.net };
    delete data.delay;
    delete data.ver;
  },
  (data) => {
    if (typeof data.timeout === 'number') data.timeout *= 1000;
    data.theme ??= 'light';
  },
];
const under = (layer, options) =>
  open(temporaryFile(), { defaults, migrations, above: [layer], watch: false, ...options });
const over = (name, text, options) => under(fileLayer(temporaryFile(text, name), options));

describe('a layer', () => {
  it.each([
    ['a.json', '{"delay": 3}', { timeout: 3000 }],
    ['a.json', '{"timeout": 3}', { timeout: 3 }],
    ['a.json', '{"timeout": 3, "delay": 4}', { timeout: 3 }],
    ['a.json', '{"net": "proxy.example", "timeout": 3}', { 'net.proxy': 'proxy.example', timeout: 3 }],
    ['a.json', '{"$version": 1, "timeout": 3, "net.port": 8}', { timeout: 3000, 'net.port': 8 }],
    ['a.json', '{"$version": 2, "timeout": 3}', { timeout: 3 }],
    ['a.yaml', 'delay: 3\nver: 1.10\n', { timeout: 3000, release: '1.10' }],
    ['a.toml', '"$version" = 0\ntimeout = 3\n', { timeout: 3000 }],
    ['a.ini', 'delay = 3\nver = 2\n[net]\nport = 8\n', { timeout: 3000, release: '2', 'net.port': 8 }],
    ['a.properties', '$version=1\ntimeout=3\n', { timeout: 3000 }],
  ])('in %s that holds %j gives %j, and no more', (name, text, values) => {
    const path = temporaryFile(text, name);
    const config = under(fileLayer(path));
    expect([config.diff(), config.problems]).toEqual([values, []]);
    for (const key of Object.keys(values)) expect(config.inspect(key)).toMatchObject({ source: path, locked: true });
    expect([textOf(path), readdirSync(dirname(path))]).toEqual([text, [name]]);
  });

  it.each([
    ['a.json', '{"quiet": false}', { loud: true }],
    ['a.json', '{"$version": 0, "quiet": false}', { loud: true }],
    ['a.ini', 'quiet = off', { loud: true }],
    [
      'a.ini',
      'quiet = Yes\ndelay = 1.50\nver = 1.10\nlang = no',
      { loud: false, timeout: 1500, release: '1.10', language: 'no' },
    ],
    ['a.json', '{"host": "h", "net.port": 81}', { 'net.proxy': 'h:81', 'net.port': 81 }],
  ])('in %s that holds %j locks %j, though an empty file may come to the same', (name, text, values) => {
    const more = ({ quiet, lang, host, ...data }) => ({
      ...data,
      loud: !quiet,
      language: lang,
      ...(host && { net: { ...data.net, proxy: `${host}:${data.net?.port ?? 80}` } }),
    });
    const options = { defaults: { ...defaults, loud: false, language: '' }, migrations: [...migrations, more] };
    const config = under(fileLayer(temporaryFile(text, name)), options);
    const locked = [...config].filter(([key]) => config.inspect(key).locked);
    expect([Object.fromEntries(locked), config.problems]).toEqual([values, []]);
  });

  it('is migrated in its profile too', () => {
    expect(over('a.ini', '[DEFAULT]\ndelay = 3\n[work]\ndelay = 4\n', { profile: 'work' }).diff()).toEqual({
      timeout: 4000,
    });
  });

  it('keeps the lines of its problems', () => {
    expect(over('a.yaml', 'delay: 3\nver: a\nnet:\n  port: x\n').problems).toMatchObject([
      { key: 'net.port', line: 4 },
    ]);
  });

  it('gives its declared keys when a migration fails', () => {
    const config = under(fileLayer(temporaryFile('{"timeout": 3, "delay": 4}')), {
      migrations: [() => JSON.parse('{')],
    });
    expect([config.diff(), kindsOf(config)]).toEqual([{ timeout: 3 }, ['migration']]);
  });

  it("gives a plugin's key as it is written, once that is declared", () => {
    const double = [(data) => void (data.late &&= data.late * 2)];
    const config = under(fileLayer(temporaryFile('{"late": 3}')), { migrations: double });
    expect(config.addKey('early', 0).addKey('late', 0).get('late')).toBe(3);
  });

  it('from a newer version says so', () => {
    expect(over('a.json', '{"$version": 3}').problems).toMatchObject([{ reason: { code: 'newer' } }]);
  });
});

it.each([
  ['linux', 'linux', 'a.json', '{"delay": 3}'],
  ['darwin', 'macos', 'a.plist', '<plist version="1.0"><dict><key>delay</key><integer>3</integer></dict></plist>'],
])('a policy on %s still holds, also from its cache', (platform, system, name, text) => {
  const options = { platform, [system]: temporaryFile(text, name), cache: temporaryFile() };
  expect(under(policyLayer(options)).inspect('timeout')).toMatchObject({ value: 3000, locked: true });
  writeFileSync(options[system], '');
  expect(under(policyLayer(options)).inspect('timeout')).toMatchObject({ value: 3000, locked: true });
});
