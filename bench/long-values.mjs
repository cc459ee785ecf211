// What the length of a list or a map adds to a change of one field, beside one shallow copy of it.
import { join } from 'node:path';
import { ConfigDict, listOf, mapOf } from 'prefdict';
import { duration, medians, newFolder, printTable, timed, times } from './support.mjs';

const item = { name: '', port: 0 };
const itemsOf = (length) => Array.from({ length }, (_, index) => ({ name: `n${index}` }));
const mapFrom = (items) => Object.fromEntries(items.map((each) => [each.name, each]));
const KINDS = {
  'a list': [listOf(item), (items) => items, 'all.50.port'],
  'a list with `key`': [listOf(item, { key: 'name' }), (items) => items, 'all.50.port'],
  'a map': [mapOf(item), mapFrom, 'all.n50.port'],
  'a map with `merge`': [mapOf(item, { merge: true }), mapFrom, 'all.n50.port'],
};
let count = 0;

const open = (all) => new ConfigDict(`long${++count}`, { path: join(newFolder(), 'settings.json'), defaults: { all } });

/** All in one turn, so that no save comes between. */
const perCall = (call) => async () =>
  (await timed(() => {
    for (let each = 0; each < 20; each++) call();
  })) / 20;

export async function measureLongValues() {
  const rows = [];
  for (const [kind, [declared, valueOf, path]] of Object.entries(KINDS)) {
    const stores = [100, 10_000].map((length) => {
      const store = open(declared);
      store.set('all', valueOf(itemsOf(length)));
      store.flushSync();
      return store;
    });
    const [short, long] = stores.map((store) => perCall(() => store.set(path, ++count)));
    const value = stores[1].get('all');
    const copy = perCall(() => (Array.isArray(value) ? [...value] : { ...value }));
    const ms = await medians(21, { short, long, copy });
    rows.push([kind, duration(ms.short), duration(ms.long), duration(ms.copy), times(ms.long / (ms.short + ms.copy))]);
    for (const store of stores) await store.close();
  }
  printTable(
    'One field of a long value',
    ['Value', '100 items', '10,000 items', 'One copy', '10,000 ÷ (100 + copy)'],
    rows,
  );

  const store = open(listOf(item));
  const ms = await timed(() => itemsOf(4000).forEach((each) => store.set('all', [...store.get('all'), each])));
  await store.close();
  console.log(`4,000 appends in a loop take ${duration(ms)}.`);
}
