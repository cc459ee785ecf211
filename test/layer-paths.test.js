import { listOf, mapOf, setting } from 'prefdict';
import { argvLayer, envLayer, fileLayer, objectLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { open, savedIn, temporaryFile } from './support/index.js';

const plugin = { enabled: false, maxVolume: setting(1, { range: [0, 9] }), label: '' };
const Core = { enabled: true, maxVolume: 5, label: '' };
const first = { host: 'a', port: 443 };
const defaults = {
  plugins: mapOf(plugin, { default: { Core }, aliases: ['addons'] }),
  servers: listOf({ host: '', port: setting(443, { range: [1, 65535] }) }, { default: [first] }),
  keymap: mapOf('', { default: { save: 'S' }, merge: true }),
  size: 1,
};
const enabled = { enabled: true, maxVolume: 1, label: '' };

const under = (layer, content) => open(temporaryFile(content), { defaults, above: [layer] });
const file = (name, text, options) => fileLayer(temporaryFile(text, name), options);
const env = (variables) => envLayer('APP', { env: variables });
const flags = (...args) => argvLayer(args);

describe('a path in a layer', () => {
  it.each([
    ['an object', () => objectLayer({ 'plugins.foo.enabled': true })],
    ['an object at a path', () => objectLayer({ 'addons.foo': { Enabled: 'yes' } })],
    ['a dotted name', () => file('site.json', '{"plugins.foo.enabled": true}')],
    ['a section', () => file('site.ini', '[plugins.foo]\nENABLED = on')],
    [
      'a section beside profiles',
      () => file('site.ini', '[plugins.foo]\nenabled=1\n[home]\nsize=2', { profile: 'work' }),
    ],
    ['a section of a profile', () => file('site.ini', '[work.plugins.foo]\nenabled = 1', { profile: 'work' })],
    ['a bare flag', () => flags('--plugins.foo.enabled', 'notes.txt')],
    ['a variable', () => env({ APP_PLUGINS__FOO__ENABLED: '1', APP_PLUGINS__FOO__MAX_VOLUME: '' })],
    ['a .env file', () => file('.env', 'PLUGINS__FOO__ENABLED=1')],
  ])('starts from the default, given as %s', (kind, layer) => {
    const config = under(layer());
    expect([config.diff(), config.problems]).toEqual([{ plugins: { Core, foo: enabled } }, []]);
    const locks = /flag|variable|env/.test(kind)
      ? { locked: false, lockedPaths: [['foo', 'enabled']] }
      : { locked: true };
    expect(config.inspect('plugins')).toMatchObject(locks);
  });

  it('matches fields loosely, converts by their types, and keeps the names of entries', () => {
    const config = under(
      flags('--no-plugins.Core.enabled', '--plugins.My-Own.max-volume', '3', '--plugins.My-Own.label=007'),
    );
    expect(config.get('plugins')).toEqual({
      Core: { ...Core, enabled: false },
      'My-Own': { enabled: false, maxVolume: 3, label: '007' },
    });
    expect(under(file('a.yaml', 'plugins.Core.label: 1.10')).get('plugins.Core.label')).toBe('1.10');
  });

  it("finds the default's entry from a variable", () => {
    expect(under(env({ APP_PLUGINS__CORE__MAX_VOLUME: '2' })).get('plugins')).toEqual({
      Core: { ...Core, maxVolume: 2 },
    });
  });

  it('changes and appends items in any order, and the last flag wins', () => {
    const config = under(
      flags('--servers.2.host=c', '--servers.0.port=1', '--servers.1.host=b', '--servers.0.port=80'),
    );
    expect(config.get('servers').map(({ host, port }) => `${host}:${port}`)).toEqual(['a:80', 'b:443', 'c:443']);
  });

  it("goes over the layer's own whole value, unless that comes later", () => {
    const both = env({ APP_PLUGINS__FOO__ENABLED: '1', APP_PLUGINS: '{"bar": {"enabled": true}}' });
    expect(under(both).get('plugins')).toEqual({ bar: enabled, foo: enabled });
    expect(under(flags('--plugins.foo.enabled', '--plugins={}')).get('plugins')).toEqual({});
  });

  it('holds and locks only its own entry of a setting with merge', () => {
    const config = under(flags('--keymap.open=O'), '{"keymap": {"save": "W"}}');
    expect(config.get('keymap')).toEqual({ save: 'W', open: 'O' });
    expect(() => config.set('keymap.open', 'P')).toThrow('keymap.open is locked by argv');
  });

  it.each([
    ['--servers.0.port=0', 'invalid-value', 'servers.0.port must be between 1 and 65535'],
    ['--servers.0.port=1,5', 'ambiguous', 'write it with no comma'],
    ['--servers.5.port=80', 'invalid-value', 'servers has no item 5'],
    ['--servers.0.prot=80', 'unknown-key', 'Did you mean port?'],
    ['--servers.0.port', 'invalid-value', 'servers.0.port needs a value'],
  ])('costs only itself when it is bad: %s', (bad, kind, text) => {
    const beside = under(flags('--servers.0.host=b', bad));
    expect(beside.get('servers')).toEqual([{ host: 'b', port: 443 }]);
    expect(beside.problems).toMatchObject([{ kind, key: 'servers', message: expect.stringContaining(text) }]);
    expect(beside.problems[0].message.startsWith(`${bad.split('=')[0]}: `)).toBe(true);
    expect(under(flags(bad)).inspect('servers').source).toBe('default');
  });

  it('names the line of a bad field in a section', () => {
    const config = under(file('site.ini', '[plugins.foo]\nenabled = 1\nmax_volume = 10'));
    expect([config.get('plugins.foo'), config.problems]).toMatchObject([enabled, [{ key: 'plugins', line: 3 }]]);
  });

  it('counts as not given when two names give it different values', () => {
    const config = under(env({ APP_PLUGINS__CORE__MAX_VOLUME: '2', APP_ADDONS__CORE__MAXVOLUME: '3' }));
    expect([config.diff(), config.problems]).toMatchObject([{}, [{ kind: 'ambiguous', key: 'plugins' }]]);
    expect(config.get('plugins')).toEqual({ Core });
  });

  it('reaches no prototype, and no setting that has no inside', () => {
    const config = under(flags('--plugins.__proto__.enabled', '--size.inner.most=2'));
    expect([{}.enabled, config.get('plugins').enabled, config.get('size')]).toEqual([undefined, undefined, 1]);
  });
});

it("asks for a path in the user's file to be written nested, and keeps it there", async () => {
  const others = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`unrelated${index}`, 0]));
  const saved = { ...others, 'plugins.foo.enabled': true };
  const config = open(temporaryFile(JSON.stringify(saved)), { defaults });
  expect(config.get('plugins')).toEqual({ Core });
  expect(config.problems).toMatchObject([{ kind: 'unknown-key', line: 1, message: expect.stringContaining('nested') }]);
  config.set('plugins.bar.enabled', true);
  await config.flush();
  expect(savedIn(config.path)).toMatchObject({ ...saved, plugins: { bar: { enabled: true } } });
});
