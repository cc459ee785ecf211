// prefdict, conf and the physical floor, in plain Node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { keysOf, SUBJECTS, treeOf } from './subjects.mjs';
import { duration, medians, newFolder, printTable, sleep, times } from './support.mjs';

const textOf = (tree) => JSON.stringify(tree, null, '\t');
let counter = 1;

function newFile(size) {
  const path = join(newFolder(), 'settings.json');
  fs.writeFileSync(path, textOf(treeOf(size, () => 1)));
  return path;
}

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The least that a durable, atomic save can cost. */
function bareSave(path, text) {
  fs.writeFileSync(`${path}.new`, text, { flush: true });
  fs.renameSync(`${path}.new`, path);
  if (process.platform === 'win32') return;
  const folder = fs.openSync(dirname(path), 'r');
  fs.fsyncSync(folder);
  fs.closeSync(folder);
}

/** A loop of its own for each store, so that one's calls do not slow the other's. */
const loopOver = (store, keys, body) =>
  new Function(
    'store',
    'keys',
    `return (count, value) => { let sum = 0; for (let i = 0; i < count; i++) { const key = keys[(i * 7) % keys.length]; ${body}; } return sum; }`,
  )(store, keys);

function perGet(store, keys) {
  const loop = loopOver(store, keys, 'sum += store.get(key)');
  return async () => (await timed(() => assert.ok(loop(50_000) > 0))) / 50_000;
}

async function outsideEdit({ path, on }) {
  // Long enough for a backup and a poll to pass, and uneven so as not to keep step with a poll.
  await sleep(1100 + Math.random() * 500);
  const tree = JSON.parse(fs.readFileSync(path, 'utf8'));
  tree.g0.k0 = ++counter;
  const text = textOf(tree);
  let stop;
  const heard = new Promise((resolve) => (stop = on('g0.k0', resolve)));
  const ms = await timed(() => (fs.writeFileSync(path, text), heard));
  stop();
  return ms;
}

function coldStart(subject, size, ...flags) {
  const args = [...flags, join(import.meta.dirname, 'start.mjs'), subject, dirname(newFile(size)), size];
  return Number(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

async function measure(size) {
  const keys = keysOf(size);
  const subjects = {};
  for (const [name, open] of Object.entries(SUBJECTS)) {
    const path = newFile(size);
    const subject = await open(dirname(path), size);
    const loop = loopOver(subject.store, keys, 'store.set(key, value + i)');
    subjects[name] = { ...subject, name, path, setMany: (count) => loop(count, (counter += count)) };
  }
  const each = (make) => Object.fromEntries(Object.values(subjects).map((subject) => [subject.name, make(subject)]));
  const [floorPath, text] = [newFile(size), textOf(treeOf(size, () => 1))];
  const save = () => timed(() => bareSave(floorPath, text));
  const saving = (finish) => ({
    ...each((subject) => () => timed(() => (subject.setMany(1), finish(subject)))),
    floor: save,
  });
  const few = size > 2000;

  const results = {
    get: await medians(21, {
      ...each(({ store }) => perGet(store, keys)),
      floor: perGet(new Map(keys.map((key) => [key, 1])), keys),
    }),
    'set, caller blocked': await medians(
      few ? 5 : 21,
      each(({ name, setMany, durable }) => async () => {
        const count = name === 'conf' ? 10 : 1000;
        const ms = await timed(() => setMany(count));
        await durable();
        return ms / count;
      }),
    ),
    'one set and flush': await medians(
      few ? 21 : 301,
      saving(({ durable }) => durable()),
    ),
    'one set and flushSync': await medians(
      few ? 21 : 301,
      saving(({ store }) => store.flushSync?.()),
    ),
    '100 sets, until durable': await medians(few ? 3 : 15, {
      ...each(
        ({ setMany, durable }) =>
          () =>
            timed(() => (setMany(100), durable())),
      ),
      floor: save,
    }),
    'outside edit to subscriber': await medians(
      few ? 3 : 5,
      each((subject) => () => outsideEdit(subject)),
    ),
    'import, open, first get': await medians(
      few ? 1 : 15,
      each(
        ({ name }) =>
          () =>
            coldStart(name, size),
      ),
    ),
  };
  for (const { close } of Object.values(subjects)) await close();
  const rows = Object.entries(results).map(([work, { prefdict, conf, floor }]) => [
    ...[work, duration(prefdict), duration(conf), duration(floor), times(conf / prefdict), times(prefdict / floor)],
  ]);
  const [ours, theirs] = ['prefdict', 'conf'].map((name) => coldStart(name, size, '--expose-gc') / 2 ** 20);
  rows.push(['heap once open', `${ours.toFixed(1)} MB`, `${theirs.toFixed(1)} MB`, '', times(theirs / ours), '']);
  printTable(`${size} settings`, ['Work', 'prefdict', 'conf', 'Floor', 'conf ÷ prefdict', 'prefdict ÷ floor'], rows);
}

async function measureLoad() {
  const path = newFile(2000);
  const { store, close } = await SUBJECTS.prefdict(dirname(path), 2000);
  const loop = loopOver(store, ['g0.k0'], 'store.set(key, value + i)');
  const perSet = async () => (await timed(() => loop(5000, (counter += 5000)))) / 5000;
  const { alone, crowded } = await medians(21, {
    alone: perSet,
    async crowded() {
      const stops = keysOf(2000)
        .slice(1)
        .map((key) => store.subscribe(key, () => {}));
      const ms = await perSet();
      for (const stop of stops) stop();
      return ms;
    },
  });
  console.log(`\nWith 1,999 subscribers to other keys, a set costs ${times(crowded / alone)} what it does with none.`);

  await store.flush();
  const saved = new Set();
  const look = () => saved.add(JSON.parse(fs.readFileSync(path, 'utf8')).g0.k0);
  for (let frame = 0; frame < 60; frame++) {
    look();
    store.set('g0.k0', frame);
    await sleep(1000 / 60);
  }
  await close();
  look();
  console.log(`A slider dragged for a second, in 60 steps, causes ${saved.size - 1} writes.`);
}

async function measureAddKey() {
  const { ConfigDict } = await import('prefdict');
  const rows = [];
  for (const [size, saved] of [
    [200, 200],
    [2000, 200],
    [2000, 2000],
  ]) {
    const [path, keys] = [newFile(saved), keysOf(size)];
    const opening = (open) => () => timed(() => open().close());
    const options = { path, watch: false, persistent: false };
    const { atOnce, oneByOne } = await medians(5, {
      atOnce: opening(() => new ConfigDict('keys', { ...options, defaults: treeOf(size, () => 0) })),
      oneByOne: opening(() => keys.reduce((store, key) => store.addKey(key, 0), new ConfigDict('keys', options))),
    });
    rows.push([String(size), String(saved), duration(atOnce), duration(oneByOne), times(oneByOne / atOnce)]);
  }
  printTable('Keys declared one by one', ['Settings', 'Saved', 'In defaults', 'By addKey', 'Ratio'], rows);
}

// Neither store's watcher keeps a process alive.
const awake = setInterval(() => {}, 60_000);
console.log(`Node ${process.version} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}. Medians.`);
for (const size of process.env.SIZES?.split(',').map(Number) ?? [200, 2000, 20_000]) await measure(size);
await measureLoad();
await measureAddKey();
clearInterval(awake);
