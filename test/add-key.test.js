import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { CheckedDict, ConfigDict, listOf, mapOf, setting } from 'prefdict';
import { argvLayer, envLayer, fileLayer, objectLayer } from 'prefdict/layers';
import { expect, it, vi } from 'vitest';
import { eventually, open, savedIn, temporaryFile, temporaryFolder, textOf } from './support/index.js';
import { connectByHand } from './support/wire.js';

const atMost = (other) => (value, dict) => !dict.has(other) || value <= dict.get(other);

const DECLARED = {
  'editor.fontSize': setting(0, { range: [0, 5] }),
  'editor.font_size': setting(0),
  'editor.font.size': setting(0, { aliases: ['old.size'] }),
  'view.zoom': setting(0, { aliases: ['old.zoom', 'zoom'] }),
  'view.low': setting(0, { validate: atMost('view.zoom') }),
  'view.lower': setting(0, { validate: atMost('view.low') }),
  even: setting(0, { validate: (value) => value % 2 === 0 }),
  early: setting(0, { validate: (value, dict) => !value || dict.get('even') >= 0 }),
  twice: setting(0, { computed: (get) => get('base') * 2 }),
  panel: setting(0, { aliases: ['view'] }),
  old: setting(0),
  wrap: setting(true),
  noWrap: setting(false),
  needed: setting(0, { required: true }),
  passing: setting(0, { transient: true }),
  plugins: mapOf({ volume: setting(1, { range: [0, 5] }) }, { aliases: ['addons'] }),
  'Plugins.a': setting(0),
  ports: listOf(0),
};
const KEYS = Object.keys(DECLARED);
const TYPED = [
  ...KEYS,
  ...['base', 'Editor.FONT-SIZE', 'editor.fontSise', 'editor', 'OLD.zoom', 'old.size', 'Zoom', 'view', 'no-wrap'],
  ...['plugins.a.volume', 'addons.b.Volume', 'plugins.a', 'ports.0', 'other'],
];

const value = fc.oneof({ weight: 6, arbitrary: fc.nat(7) }, fc.constantFrom('bad', true, { a: { volume: 2 } }, [1]));
const entries = fc.array(fc.tuple(fc.constantFrom(...TYPED), value, fc.boolean()), { maxLength: 10 });
const asText = (given) => (typeof given === 'object' ? JSON.stringify(given) : String(given));
const nest = ([first, ...rest], given) => ({ [first]: rest.length ? nest(rest, given) : given });
const objectOf = ([name, given, isNested]) => (isNested ? nest(name.split('.'), given) : { [name]: given });
/** A name may come twice. */
const jsonOf = (all) => `{${all.map((entry) => JSON.stringify(objectOf(entry)).slice(1, -1)).join(',\n')}}`;
const iniOf = (all) =>
  all.map(([name, given, inProfile]) => `[${inProfile ? 'work' : 'DEFAULT'}]\n${name} = ${asText(given)}\n`).join('');

function optionsFor(folder, { saved, waiting, site, ini, object, env, flags }) {
  const written = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const changes = Object.fromEntries(waiting.map(([name, given]) => [name, { value: given }]));
  written('settings.json.pending', JSON.stringify({ $version: 0, changes }));
  const variables = env.map(([name, given, isStrict]) => [
    `APP_${name.replaceAll('.', isStrict ? '__' : '_').toUpperCase()}`,
    asText(given),
  ]);
  return {
    path: written('settings.json', jsonOf(saved)),
    watch: false,
    persistent: false,
    below: [
      fileLayer(written('site.json', jsonOf(site))),
      fileLayer(written('site.ini', iniOf(ini)), { profile: 'work' }),
      objectLayer(Object.assign({}, ...object.map(objectOf))),
    ],
    above: [
      envLayer('APP', { env: Object.fromEntries(variables) }),
      argvLayer(flags.map(([name, given, isBare]) => (isBare ? `--${name}` : `--${name}=${asText(given)}`))),
    ],
  };
}

const stacksOf = (config) => config.describe().map(({ key }) => [key, config.inspect(key)]);
const problemsOf = (config) => config.problems.map((problem) => JSON.stringify(problem)).sort();

it('has after each addKey and removeKey what a store that declares the same keys at once has', () => {
  const folder = temporaryFolder();
  const sources = ['saved', 'waiting', 'site', 'ini', 'object', 'env', 'flags'].map((name) => [name, entries]);
  const steps = fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.boolean()), { minLength: 4, maxLength: 12 });
  const property = fc.property(fc.record(Object.fromEntries(sources)), steps, (content, steps) => {
    const options = optionsFor(folder, content);
    const defaults = { base: 1 };
    const opened = (name) => {
      const store = new ConfigDict(name, { ...options, defaults: { ...defaults } });
      store.onProblem(() => {});
      return store;
    };
    const config = opened('one-by-one');
    try {
      for (const [key, readsProblems] of steps) {
        if (key in defaults) {
          config.removeKey(key);
          delete defaults[key];
        } else config.addKey(key, (defaults[key] = DECLARED[key]));
        const atOnce = opened('at-once');
        void atOnce.close();
        expect(stacksOf(config)).toEqual(stacksOf(atOnce));
        if (readsProblems) expect(problemsOf(config)).toEqual(problemsOf(atOnce));
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 20261222), numRuns: 60 * Number(process.env.RUNS ?? 1) });
}, 120_000);

const many = Array.from({ length: 100 }, (_, index) => `k${index}`);
const fileOfMany = (given) => temporaryFile(JSON.stringify(Object.fromEntries(many.map((key) => [key, given]))));

it('does not read the layers, or check the other entries, again for each key', async () => {
  const [values, adapt, validate, computed] = [vi.fn(() => ({})), vi.fn(Number), vi.fn((n) => n < 5), vi.fn(() => 1)];
  const config = open(fileOfMany(9), { defaults: {}, below: [{ name: 'remote', values }] });
  const { replica, down, drain } = await connectByHand(config);
  for (const key of many) config.addKey(key, 0, { adapt, validate, computed });
  await config.close();
  expect(values.mock.calls.length).toBeLessThan(5);
  for (const rule of [adapt, validate, computed]) expect(rule.mock.calls.length).toBeLessThan(many.length * 20);
  expect(down.queue.filter((text) => text.includes('"problems"')).length).toBeLessThan(5);
  drain();
  expect([replica.size, replica.problems.length]).toEqual([many.length, many.length]);
});

it('tells each listener of each problem once, and shows it to a subscriber at once', async () => {
  const config = open(fileOfMany('bad'), { defaults: {} });
  const [early, late, seen] = [[], [], []];
  const into = (keys) => (problem) => problem.kind === 'invalid-value' && keys.push(problem.key);
  config.onProblem(into(early));
  config.addKey('k0', 0).addKey('k1', 0).onProblem(into(late));
  const stop = config.subscribe(() => config.problems.forEach(into(seen)));
  config.addKey('k2', 0);
  stop();
  config.addKey('k3', 0);
  expect(seen).toEqual(['k0', 'k1', 'k2']);
  await eventually(() => expect([early, late]).toEqual([many.slice(0, 4), many.slice(0, 4)]));
});

it('encrypts plain secrets, and saves a write that is made between two keys', async () => {
  const cipher = { encrypt: (text) => btoa(text), decrypt: (text) => atob(text) };
  const path = temporaryFile('{"a": "first-plain", "b": "second-plain", "c": "third-plain", "n": "bad"}');
  const config = open(path, { defaults: {}, cipher });
  config.addKey('a', '', { secret: true }).addKey('b', '', { secret: true }).addKey('n', 0).set('n', 2);
  config.addKey('c', '', { secret: true });
  expect(await config.getSecret('c')).toBe('third-plain');
  await config.flush();
  expect(textOf(path)).not.toContain('plain');
  expect([savedIn(path).n, await config.getSecret('b'), config.problems]).toEqual([2, 'second-plain', []]);
});

it('takes in a variable that was set between two keys', async () => {
  const env = {};
  const config = open(temporaryFile(), { defaults: {}, above: [envLayer('APP', { env })] }).addKey('a', 0);
  env.APP_B = '1';
  config.addKey('b', 0);
  await eventually(() => expect(config.get('b')).toBe(1));
});

it('judges each default by the other defaults, and keeps no trace of a refused key', () => {
  const dict = new CheckedDict().addKey('a', 1, { validate: (n) => n > 0 }).addKey('b', 2);
  dict.addKey('c', 0, { computed: (get) => get('b') + 1 }).set('b', 50);
  expect(() => dict.addKey('g.d', 9, { validate: atMost('c') })).toThrow('Cannot declare');
  expect(dict.addKey('g', 3, { validate: atMost('c') }).snapshot).toEqual({ a: 1, b: 50, c: 51, g: 3 });
});

it('tells no subscriber of a key that was refused', () => {
  const dict = new CheckedDict().addKey('g.a', 1);
  const [heard, ofGroup] = [[], vi.fn()];
  dict.subscribe(({ changes }) => heard.push(...changes.map(({ key }) => key)));
  dict.subscribe('g', ofGroup);
  expect(() => dict.addKey('g.b', 9, { validate: atMost('g.a') })).toThrow('Cannot declare');
  dict.addKey('c', 0);
  expect([heard, ofGroup.mock.calls, dict.snapshot]).toEqual([['c'], [], { g: { a: 1 }, c: 0 }]);
});

it.each([
  ['dotted names', (entries) => Object.fromEntries(entries.map(([key, given]) => [`g.${key}`, given]))],
  ['one group', (entries) => ({ g: Object.fromEntries(entries) })],
])('goes through a layer of %s a few times, however many keys there are', (_, shaped) => {
  let walks = 0;
  const counted = (object) =>
    new Proxy(object, {
      ownKeys: (target) => (walks++, Reflect.ownKeys(target)),
      get: (target, name) => (name === 'g' ? group : target[name]),
    });
  const given = shaped(many.map((key) => [key, 3]));
  const [values, group] = [counted(given), given.g && counted(given.g)];
  const config = open(temporaryFile(), { defaults: {}, below: [{ name: 'remote', values: () => values }] });
  for (const key of many) expect(config.addKey(`g.${key}`, 0).get(`g.${key}`)).toBe(3);
  expect(walks).toBeLessThan(20);
});

it('computes each default a few times, when each is made from the one before', () => {
  const dict = new CheckedDict().addKey('k0', 0);
  const next = vi.fn((value) => value + 1);
  many.slice(1).forEach((key, at) => dict.addKey(key, 0, { computed: (get) => next(get(many[at])) }));
  expect(dict.get('k99')).toBe(99);
  expect(next.mock.calls.length).toBeLessThan(many.length * 10);
});
