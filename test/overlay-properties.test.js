import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ConfigDict, listOf, mapOf, setting, SettingsError } from 'prefdict';
import { override } from 'prefdict/layers';
import { expect, it } from 'vitest';
import { temporaryFolder } from './support/index.js';

const atMost = (other) => (value, dict) => value <= dict.get(other) || `above ${other}`;
const defaults = {
  low: setting(0, { validate: atMost('editor.mid') }),
  high: 3,
  editor: {
    mid: setting(2, { validate: atMost('high') }),
    next: setting(0, { computed: (get) => get('low') + 1 }),
    list: listOf(0, { default: [0], merge: true }),
    map: mapOf(0, { merge: true }),
  },
};

const number = fc.nat(4);
const values = {
  ...Object.fromEntries(['low', 'high', 'editor.mid', 'editor.next', 'editor.late'].map((key) => [key, number])),
  'editor.list': fc.array(number, { maxLength: 3 }),
  'editor.map': fc.dictionary(fc.constantFrom('a', 'b'), number, { noNullPrototype: true }),
};
const patch = fc
  .subarray(Object.keys(values), { maxLength: 3 })
  .chain((keys) => fc.record(Object.fromEntries(keys.map((key) => [key, values[key]])), { noNullPrototype: true }));
const ACTIONS = ['update', 'reset', 'edit', 'above', 'below', 'toggleKey', 'override'];
const step = fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(2), patch);
const only = fc.constantFrom(undefined, ['editor'], ['low', 'editor.list']);

let count = 0;

/** The user's store, a project on it, an overlay on that, and one on the user's that never has a file. */
function openFamily(folder, layers, onlys) {
  const layer = (name) => [{ name, values: () => layers[name] }];
  const options = {
    defaults,
    path: join(folder, 'user.json'),
    watch: false,
    below: layer('below'),
    above: layer('above'),
  };
  const stores = [new ConfigDict(`model${++count}`, options)];
  for (const [index, parent] of [0, 1, 0].entries()) {
    const path = join(folder, `${index}.json`);
    stores.push(stores[parent].overlay(`model${++count}`, { path, only: onlys[index] ?? 'all' }));
  }
  for (const store of stores) store.onProblem(() => {});
  return stores;
}

const stateOf = (store) => [...store].map(([key]) => [key, store.inspect(key)]);

function unlessRefused(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
  }
}

it('leaves overlays as they would open on the same files, whatever was done to the family', async () => {
  const root = temporaryFolder();
  const property = fc.asyncProperty(
    fc.tuple(only, only, only),
    fc.array(step, { size: 'small' }),
    async (onlys, steps) => {
      const [folder, layers] = [mkdtempSync(join(root, 'run')), { below: {}, above: {} }];
      const stores = openFamily(folder, layers, onlys);
      const [config, , , empty] = stores;
      const heard = stores.map((store) => {
        const known = new Map(store);
        store.subscribe(({ changes }) => {
          for (const { key, value } of changes) value === undefined ? known.delete(key) : known.set(key, value);
        });
        return known;
      });
      let held, fresh;
      try {
        for (const [action, index, given] of steps) {
          const store = stores[index];
          if (action === 'update') unlessRefused(() => store.update(given));
          if (action === 'reset') unlessRefused(() => store.reset(Object.keys(given)));
          if (action === 'toggleKey') store[store.has('editor.late') ? 'removeKey' : 'addKey']('editor.late', 0);
          if (action === 'override') held = held ? held.restore() : unlessRefused(() => override(config, given));
          if (action in layers) layers[action] = given;
          if (action === 'edit') {
            store.flushSync();
            writeFileSync(store.path, JSON.stringify(given));
          }
          if (action === 'edit' || action in layers) store.reload();
          expect(empty.snapshot).toEqual(config.snapshot);
          expect(heard).toEqual(stores.map((each) => new Map(each)));
        }
        held?.restore();
        for (const store of stores) store.flushSync();
        fresh = openFamily(folder, layers, onlys);
        if (config.has('editor.late')) fresh[0].addKey('editor.late', 0);
        expect(stores.map(stateOf)).toEqual(fresh.map(stateOf));
      } finally {
        await Promise.all([config.close(), fresh?.[0].close()]);
      }
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 20261224),
    numRuns: 40 * Number(process.env.RUNS ?? 1),
  });
});
