// Three stores and a window write to one file, and save at random moments. Each owns its items, so the end is known.
import fc from 'fast-check';
import { listOf, mapOf } from 'prefdict';
import { expect, it } from 'vitest';
import { open, temporaryFile } from './support/index.js';
import { connectByHand } from './support/wire.js';

const item = { id: '', text: '' };
const defaults = {
  list: listOf(item),
  keyed: listOf(item, {
    key: 'id',
    merge: true,
    default: [0, 1, 2, 3].map((writer) => ({ id: `${writer} built-in` })),
  }),
  map: mapOf(item),
  merged: mapOf(item, { merge: true }),
};
const WRITES = ['add', 'add', 'edit', 'edit', 'move', 'remove'];
const EVENTS = ['flush', 'flushSync', 'reload', 'turns', 'up', 'down'];
const step = fc.record({
  action: fc.constantFrom(...WRITES, ...EVENTS),
  writer: fc.nat(3),
  key: fc.constantFrom(...Object.keys(defaults)),
  pick: fc.nat(11),
});

/** A recipe that makes one change to the item with this id. */
const recipeFor =
  ({ action, key, pick }, id, text) =>
  (draft) => {
    const all = draft[key];
    const place = Array.isArray(all) ? all.findIndex((each) => each.id === id) : id;
    if (action === 'edit') all[place].text = text;
    else if (!Array.isArray(all)) action === 'remove' ? delete all[id] : (all[id] ??= { id, text });
    else {
      const [moved = { id, text }] = action === 'add' ? [] : all.splice(place, 1);
      if (action !== 'remove') all.splice(pick % (all.length + 1), 0, moved);
    }
  };

async function play(format, steps) {
  const path = temporaryFile(undefined, `settings.${format}`);
  const stores = [0, 1, 2].map(() => open(path, { defaults, watch: false }));
  const { replica, up, down, drain } = await connectByHand(stores[0]);
  const expected = Object.fromEntries(
    Object.keys(defaults).map((key) => [key, new Map(Object.values(stores[0].get(key)).map(({ id }) => [id, '']))]),
  );
  const promises = [];
  for (const [index, each] of steps.entries()) {
    const { action, writer, key, pick } = each;
    if (action === 'turns') for (let turn = 0; turn < pick * 4; turn++) await new Promise(setImmediate);
    else if (action === 'up' || action === 'down') ({ up, down })[action].step();
    else if (EVENTS.includes(action)) promises.push(stores[writer % 3][action]());
    else {
      const own = [...expected[key].keys()].filter((id) => id.startsWith(writer));
      const id = action === 'add' ? `${writer} item ${index}` : own[pick % own.length];
      if (!id) continue;
      if (action === 'remove') expected[key].delete(id);
      else if (action !== 'move') expected[key].set(id, `text ${index}`);
      promises.push([...stores, replica][writer].update(recipeFor(each, id, `text ${index}`)));
    }
  }
  drain();
  await Promise.all([...promises, ...stores.map((store) => store.close())]);
  for (const store of stores) store.reload();
  drain();
  for (const store of [...stores, replica]) {
    expect([store.snapshot, store.problems]).toEqual([stores[0].snapshot, []]);
    for (const [key, texts] of Object.entries(expected))
      expect(
        Object.values(store.get(key))
          .map(({ id, text }) => [id, text])
          .sort(),
      ).toEqual([...texts].sort());
  }
}

it.each(['json', 'yaml', 'toml'])(
  'no item is lost, doubled or brought back in %s',
  (format) =>
    fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => play(format, steps)),
      {
        seed: Number(process.env.SEED ?? 20270101),
        numRuns: (format === 'json' ? 40 : 8) * Number(process.env.RUNS ?? 1),
      },
    ),
  300_000,
);
