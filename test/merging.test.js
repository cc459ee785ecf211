import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { eventually, open, runScript, savedIn, temporaryFile, thrownBy, scaleDelays } from './support/index.js';
import { connectByHand } from './support/wire.js';

const seeded = (runs) => ({
  seed: Number(process.env.SEED ?? 20261222),
  numRuns: runs * Number(process.env.RUNS ?? 1),
});

const zodItem = z.object({ id: z.string(), n: z.number().default(0) });
const DECLARATIONS = [
  { list: listOf({ id: '', n: 0 }), map: mapOf({ id: '', n: 0 }) },
  { list: listOf({ id: '', n: 0 }, { merge: true, key: 'id' }), map: mapOf({ id: '', n: 0 }, { merge: true }) },
  { list: setting([], { schema: z.array(zodItem) }), map: setting({}, { schema: z.record(z.string(), zodItem) }) },
  { list: [{ id: 'default', n: 0 }], map: setting({}) },
];
const WRITERS = ['store 0', 'store 1', 'window 0', 'window 1', 'editor'];
const BAD = 'not an item';

const edit = fc.record({
  writer: fc.constantFrom(...WRITERS),
  kind: fc.constantFrom('add', 'add', 'change', 'remove'),
  pick: fc.nat(),
});
const delay = fc.record({ side: fc.nat(1), event: fc.constantFrom('up', 'down', 'save', 'hear') });
const history = fc.array(fc.oneof(edit, delay), { maxLength: 30, size: 'max' });

/** Two stores on one file, a window on each, and an editor. Nothing moves between them until `advance` says so. */
async function world(defaults, data) {
  const path = temporaryFile(JSON.stringify(data));
  const stores = [0, 1].map(() => open(path, { defaults, watch: false }));
  const wires = [await connectByHand(stores[0]), await connectByHand(stores[1])];
  return {
    path,
    stores,
    views: [...stores, ...wires.map(({ replica }) => replica)],
    write(writer, recipe) {
      const [kind, side] = writer.split(' ');
      if (kind !== 'editor') return (kind === 'store' ? stores[side] : wires[side].replica).update(recipe);
      const saved = { list: [], map: {}, ...savedIn(path) };
      recipe(saved);
      writeFileSync(path, JSON.stringify(saved));
    },
    // `reload` stands for the watcher here, so that the history decides when a store hears.
    advance: ({ side, event }) =>
      event === 'save'
        ? stores[side].flushSync()
        : event === 'hear'
          ? stores[side].reload()
          : wires[side][event].step(),
    finish() {
      for (const { drain } of wires) drain();
      for (const store of stores) store.flushSync();
    },
  };
}

it('concurrent edits to different entries all survive, in any order', async () => {
  const property = fc.asyncProperty(fc.constantFrom(...DECLARATIONS), history, async (defaults, steps) => {
    // Each writer edits only its own items, and each item has a field from another version.
    const expected = new Map(WRITERS.flatMap((writer) => ['a', 'b'].map((name) => [`${writer} ${name}`, 0])));
    const items = [...expected.keys()].map((id) => ({ id, n: 0, later: id }));
    const data = { list: items.toSpliced(3, 0, BAD), map: Object.fromEntries(items.map((item) => [item.id, item])) };
    const { path, stores, write, advance, finish } = await world(defaults, data);
    const writes = [];
    for (const [index, { writer, kind, pick, ...event }] of steps.entries()) {
      if (!writer) {
        advance(event);
        continue;
      }
      const own = [...expected.keys()].filter((id) => id.startsWith(writer));
      const id = kind === 'add' || !own.length ? `${writer} ${index}` : own[pick % own.length];
      const removes = kind === 'remove' && expected.delete(id);
      if (!removes) expected.set(id, index + 1);
      const recipe = ({ list, map }) => {
        const at = list.findIndex((item) => item.id === id);
        if (removes) return void (list.splice(at, 1), delete map[id]);
        if (at >= 0) return void (list[at].n = map[id].n = index + 1);
        list.splice(pick % 2 ? list.length : pick % (list.length + 1), 0, { id, n: index + 1 });
        map[id] = { id, n: index + 1 };
      };
      writes.push(write(writer, recipe));
    }
    finish();
    await Promise.all(writes);
    const { list, map } = savedIn(path);
    const sorted = (entries) => [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
    for (const found of [list.filter((item) => item !== BAD), Object.values(map)]) {
      expect(sorted(found.map(({ id, n }) => [id, n]))).toEqual(sorted(expected));
      expect(found.map(({ later }) => later)).toEqual(found.map(({ id }) => (/ [ab]$/.test(id) ? id : undefined)));
    }
    expect(list).toContain(BAD);
    await Promise.all(stores.map((store) => store.close()));
  });
  await fc.assert(property, seeded(80));
});

it('a merged value always passes its rules, for every reader and in the file', async () => {
  const total = (list) => list.reduce((sum, { from }) => sum + from, 0);
  const span = setting({ from: 0, to: 9 }, { validate: ({ from, to }) => from < to });
  const defaults = {
    list: listOf(span, { unique: true, validate: (list) => list.length <= 4 && total(list) < 12 }),
    map: mapOf(span, { validate: (map) => Object.keys(map).length <= 3 }),
  };
  const judge = new CheckedDict({ defaults });
  const faultsIn = (values) => Object.entries(values).flatMap(([key, value]) => judge.check(key, value) ?? []);
  const property = fc.asyncProperty(history, async (steps) => {
    const start = { from: 0, to: 9 };
    const { path, stores, views, write, advance, finish } = await world(defaults, { list: [start], map: { 0: start } });
    const faults = [];
    for (const view of views) view.subscribe(() => faults.push(...faultsIn(view.snapshot)));
    for (const { writer, kind, pick, ...event } of steps.filter((step) => step.writer !== 'editor')) {
      const recipe = ({ list, map }) => {
        const [at, name] = [pick % (list.length || 1), String(pick % 5)];
        if (kind === 'remove') return void (list.splice(at, 1), delete map[name]);
        if (kind === 'add') return void list.push((map[name] = { from: pick % 7, to: 8 }));
        for (const each of [list[at], map[0]]) if (each) each[pick % 2 ? 'from' : 'to'] = pick % 9;
      };
      if (!writer) advance(event);
      else await Promise.race([(async () => write(writer, recipe))().catch(() => {}), undefined]);
      faults.push(...faultsIn(savedIn(path)));
    }
    finish();
    expect([...faults, ...faultsIn(savedIn(path)), ...stores.flatMap(({ problems }) => problems)]).toEqual([]);
    await Promise.all(stores.map((store) => store.close()));
  });
  await fc.assert(property, seeded(80));
});

it('with merge, a write gives what it asked for unless a layer above says otherwise, and reads back the same', async () => {
  const list = fc.array(fc.constantFrom(...'abcde'), { maxLength: 4 });
  const property = fc.asyncProperty(
    fc.boolean(),
    list,
    list,
    list,
    fc.array(list, { maxLength: 4 }),
    async (unique, ...lists) => {
      const tidy = (items) => (unique ? [...new Set(items)] : items);
      const [byDefault, below, above] = lists.slice(0, 3).map(tidy);
      const mapFrom = (items, value) => Object.fromEntries(items.map((name) => [name, value]));
      const layer = (name, items) => [{ name, values: () => ({ list: items, map: mapFrom(items, name) }) }];
      const options = {
        defaults: {
          list: listOf('', { default: byDefault, merge: true, unique }),
          map: mapOf('', { default: mapFrom(byDefault, 'default'), merge: true }),
        },
        ...{ below: layer('below', below), above: layer('above', above), watch: false },
      };
      const path = temporaryFile();
      const config = open(path, options);
      for (const items of lists[3]) {
        const wanted = {
          list: tidy([...items, ...above]),
          map: { ...mapFrom(items, 'user'), ...mapFrom(above, 'above') },
        };
        config.update(wanted);
        expect([config.get('list').toSorted(), config.get('map')]).toEqual([wanted.list.toSorted(), wanted.map]);
        const unlocked = (all) => all.filter((item) => !above.includes(item));
        expect(unlocked(config.get('list'))).toEqual(unlocked(wanted.list));
        if (above.length) expect(thrownBy(() => config.set('list', [])).code).toBe('locked');
      }
      await config.close();
      const reopened = open(path, options);
      expect([reopened.snapshot, reopened.problems]).toEqual([config.snapshot, []]);
      await reopened.close();
    },
  );
  await fc.assert(property, seeded(80));
});

it.each(['json', 'yaml', 'toml'])(
  'processes that append to one %s file keep every item, and each is heard',
  async (format) => {
    // Each waits for the other's text to stand, and no editor is midway through a save here.
    scaleDelays({ halfSaved: 1 / 30 });
    const path = temporaryFile(undefined, `settings.${format}`);
    const listener = open(path, { defaults: { list: listOf({ id: '' }), map: mapOf(0) } });
    const append = (name) =>
      runScript(`
      const { listOf, mapOf } = require('prefdict');
      const config = new ConfigDict('child', { path: ${JSON.stringify(path)}, defaults: { list: listOf({ id: '' }), map: mapOf(0) } });
      for (let n = 0; n < 12; n++) {
        config.update((draft) => void draft.list.push({ id: '${name}' + n }));
        config.set('map.${name}' + n, n);
        if (n % 3) await config.flush();
        else void config.flush();
        await new Promise((resolve) => setTimeout(resolve, n % 4));
      }
      await config.close();`);
    expect((await Promise.all(['a', 'b', 'c'].map(append))).map(({ stderr }) => stderr)).toEqual(['', '', '']);
    await eventually(() => {
      for (const name of 'abc') {
        const ids = Array.from({ length: 12 }, (_, n) => name + n);
        expect(listener.get('list').flatMap(({ id }) => (id[0] === name ? id : []))).toEqual(ids);
        expect(Object.keys(listener.get('map'))).toEqual(expect.arrayContaining(ids));
      }
    });
  },
);
