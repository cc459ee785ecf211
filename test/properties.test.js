import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { parse as parseJsonc } from 'jsonc-parser';
import { ConfigDict, setting } from 'prefdict';
import { envLayer } from 'prefdict/layers';
import { parse as parseToml } from 'smol-toml';
import { expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { documentIn, KEYS, valueFor } from './support/documents.js';
import { savedIn, temporaryFolder, textOf } from './support/index.js';
import { connectByHand } from './support/wire.js';

const runs = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20261221),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
});

function emptied(folder) {
  for (const name of readdirSync(folder)) rmSync(join(folder, name));
  return folder;
}

/** The settings in parsed data, by dotted key, whether they were written nested or dotted. */
function flatten(data, prefix = '') {
  return Object.entries(data ?? {}).flatMap(([name, value]) =>
    ['g', 'g.h', 'i'].includes(prefix + name) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

it.each([
  ['json', (text) => parseJsonc(text, [], { allowTrailingComma: true })],
  ['yaml', parseYaml],
  ['toml', parseToml],
])('any edits to any %s document give the expected data, and keep its comments', (format, parse) => {
  const folder = temporaryFolder();
  const defaults = Object.fromEntries(KEYS.map((key) => [key, setting(null)]));
  const edit = fc.tuple(fc.constantFrom(...KEYS), fc.option(valueFor(format), { nil: undefined, freq: 3 }));
  const saves = fc.array(fc.array(edit, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(documentIn(format), saves, ({ text, entries }, saves) => {
    const path = join(emptied(folder), `settings.${format}`);
    writeFileSync(path, text);
    const config = new ConfigDict('property', { defaults, path, watch: false });
    const expected = new Map(entries);
    try {
      config.onProblem(() => {});
      for (const edits of saves) {
        for (const [key, value] of edits) {
          if (value === undefined) config.reset(key);
          else config.set(key, value);
          expected[value === undefined ? 'delete' : 'set'](key, value);
        }
        config.flushSync();
        const found = flatten(parse(textOf(path)));
        expect(found).toHaveLength(expected.size);
        expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
        expect(
          textOf(path)
            .match(/note\d+/g)
            ?.sort(),
        ).toEqual(text.match(/note\d+/g)?.sort());
        expect(readdirSync(folder)).toEqual([`settings.${format}`]);
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, runs(150));
});

it('any run of saves to JSON with no comments, which is checked in a quicker way, gives the expected data', () => {
  const path = join(temporaryFolder(), 'settings.json');
  const defaults = Object.fromEntries(KEYS.map((key) => [key, setting(null)]));
  const scalar = fc.oneof(fc.integer(), fc.string(), fc.constantFrom(true, null));
  const edit = fc.tuple(
    fc.constantFrom(...KEYS),
    fc.oneof({ arbitrary: scalar, weight: 5 }, { arbitrary: valueFor('json'), weight: 1 }),
  );
  const property = fc.property(fc.array(fc.array(edit, { maxLength: 3 }), { maxLength: 8 }), (saves) => {
    writeFileSync(path, '{}');
    const config = new ConfigDict('plain', { defaults, path, watch: false });
    try {
      for (const edits of [KEYS.map((key) => [key, 0]), ...saves]) {
        config.update(Object.fromEntries(edits));
        config.flushSync();
        expect(JSON.parse(textOf(path))).toEqual(config.snapshot);
        // A copy would mean that the edit went wrong, and the file was written anew.
        expect(readdirSync(dirname(path)).join()).not.toContain('broken');
      }
    } finally {
      void config.close();
    }
  });
  fc.assert(property, runs(60));
});

it('replicas, main and the file converge after any interleaving', async () => {
  const folder = temporaryFolder();
  const defaults = { a: setting(0, { range: [0, 7] }), b: setting(0, { validate: (n) => n !== 3 }), c: 0 };
  const step = fc.record({
    kind: fc.constantFrom(
      'replica',
      'replica',
      'reset',
      'main',
      'file',
      'up',
      'up',
      'down',
      'down',
      'save',
      'saveNow',
      'turn',
      'reload',
    ),
    who: fc.nat(2),
    key: fc.constantFrom('a', 'b', 'c'),
    value: fc.nat(9),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 50, size: 'max' }), async (steps) => {
    const path = join(emptied(folder), 'settings.json');
    writeFileSync(path, '{}');
    const config = new ConfigDict('property', { defaults, path, watch: false });
    config.onProblem(() => {});
    const wires = [await connectByHand(config), await connectByHand(config), await connectByHand(config)];
    const invalid = [];
    for (const store of [config, ...wires.map(({ replica }) => replica)]) {
      store.subscribe(() => (store.get('a') > 7 || store.get('b') === 3) && invalid.push(store.snapshot));
    }
    const promises = [];
    for (const { kind, who, key, value } of steps) {
      const { replica, up, down } = wires[who];
      if (kind === 'replica') promises.push(replica.set(key, value).catch(() => {}));
      if (kind === 'reset') promises.push(replica.reset(key));
      if (kind === 'main' && !config.check(key, value)) config.set(key, value);
      if (kind === 'file') writeFileSync(path, JSON.stringify({ ...savedIn(path), [key]: value }));
      if (kind === 'up') up.step();
      if (kind === 'down') down.step();
      if (kind === 'save') promises.push(config.flush());
      if (kind === 'saveNow') config.flushSync();
      if (kind === 'turn') await new Promise(setImmediate);
      if (kind === 'reload') config.reload();
    }
    for (const { drain } of wires) drain();
    await Promise.all([...promises, config.flush()]);
    config.reload();
    for (const { drain } of wires) drain();
    await config.close();
    const fresh = new ConfigDict('property', { defaults, path, watch: false });
    fresh.onProblem(() => {});
    await fresh.close();
    for (const store of [config, ...wires.map(({ replica }) => replica)])
      expect(store.snapshot).toEqual(fresh.snapshot);
    expect(invalid).toEqual([]);
  });
  await fc.assert(property, runs(100));
});

it('reads the same values and problems whether keys are declared at once or one by one', () => {
  const declared = {
    'editor.fontSize': [],
    'editor.font_size': [],
    'editor.fontSizes': [],
    'editor.font.size': ['old.size'],
    fontSize: ['size'],
    'view.zoom': ['old.zoom'],
  };
  const typed = [...Object.keys(declared), 'Editor.FONT-SIZE', 'editor.fontSise', 'OLD.zoom', 'Size', 'zoom', 'other'];
  const path = join(temporaryFolder(), 'settings.json');
  const outcome = (config) => {
    config.onProblem(() => {});
    void config.close();
    return [[...config], config.problems];
  };
  const cases = [fc.shuffledSubarray(Object.keys(declared)), fc.shuffledSubarray(typed), fc.subarray(typed)];
  fc.assert(
    fc.property(...cases, (keys, saved, variables) => {
      writeFileSync(path, JSON.stringify(Object.fromEntries(saved.map((name, index) => [name, index + 1]))));
      const env = Object.fromEntries(
        variables.map((name, index) => [`APP_${name.replaceAll('.', '_')}`, `${-index - 1}`]),
      );
      const options = { path, watch: false, persistent: false, below: [envLayer('APP', { env })] };
      const defaults = Object.fromEntries(keys.map((key) => [key, setting(0, { aliases: declared[key] })]));
      const [values, problems] = outcome(new ConfigDict('at-once', { ...options, defaults }));
      const config = new ConfigDict('one-by-one', options);
      for (const key of keys) config.addKey(key, 0, { aliases: declared[key] });
      const [valuesLater, problemsLater] = outcome(config);
      expect([valuesLater, new Set(problemsLater)]).toEqual([values, new Set(problems)]);
    }),
    runs(200),
  );
});
