// prefdict, conf and the physical floor, in plain Node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { measureFormats } from './formats.mjs';
import { measureLongValues } from './long-values.mjs';
import { measureMap } from './map.mjs';
import { keysOf, SUBJECTS, treeOf } from './subjects.mjs';
import { duration, medians, newFolder, printTable, sleep, timed, times } from './support.mjs';

const textOf = (tree) => JSON.stringify(tree, null, '\t');
let counter = 1;

function newFile(size) {
  const path = join(newFolder(), 'settings.json');
  fs.writeFileSync(path, textOf(treeOf(size, () => 1)));
  return path;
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

function inNewProcess(script, subject, size, ...flags) {
  const args = [...flags, join(import.meta.dirname, script), subject, dirname(newFile(size)), size];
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
    ...(!few && {
      'set, first 500 of a process': await medians(
        5,
        each(
          ({ name }) =>
            () =>
              inNewProcess('cold-set.mjs', name, size),
        ),
      ),
    }),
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
            inNewProcess('start.mjs', name, size),
      ),
    ),
  };
  for (const { close } of Object.values(subjects)) await close();
  const rows = Object.entries(results).map(([work, { prefdict, conf, floor }]) => [
    ...[work, duration(prefdict), duration(conf), duration(floor), times(conf / prefdict), times(prefdict / floor)],
  ]);
  const [ours, theirs] = ['prefdict', 'conf'].map(
    (name) => inNewProcess('start.mjs', name, size, '--expose-gc') / 2 ** 20,
  );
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

async function measureStall() {
  const stall = (subject) => () => {
    const args = [join(import.meta.dirname, 'stall.mjs'), subject, dirname(newFile(200))];
    return Number(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  };
  const { prefdict, conf } = await medians(5, { prefdict: stall('prefdict'), conf: stall('conf') });
  const row = ['longest stall', duration(prefdict), duration(conf), times(conf / prefdict), times(prefdict / 5)];
  const head = ['Work', 'prefdict', 'conf', 'conf ÷ prefdict', 'prefdict ÷ one call'];
  printTable('One save and its backup, with 5 ms added to every file call', head, [row]);
}

async function measureAddKey() {
  const { ConfigDict, setting } = await import('prefdict');
  const { connectPort, servePort } = await import('prefdict/bridge');
  const { argvLayer, envLayer, fileLayer } = await import('prefdict/layers');
  const layersFor = (keys) => [
    fileLayer(newFile(keys.length)),
    envLayer('APP', { env: Object.fromEntries(keys.map((key) => [`APP_${key.replace('.', '__')}`, '2'])) }),
    argvLayer(keys.map((key) => `--${key}=3`)),
  ];
  // Messages are delivered at once, so that the replica's work is timed too.
  const connect = (store) => {
    const listeners = [];
    const port = (end) => ({
      postMessage: (data) => listeners[1 - end]({ data }),
      addEventListener: (type, listener) => type === 'message' && (listeners[end] = listener),
    });
    servePort(store, port(0));
    return connectPort(port(1));
  };
  const cases = {
    '200 keys': { size: 200 },
    '2,000 keys': {},
    '20,000 keys': { size: 20_000 },
    'in one group': { nameOf: (key) => `all.${key.replace('.', '')}` },
    'at top level': { nameOf: (key) => key.replace('.', '') },
    'with validate': { rules: { validate: (value) => value >= 0 } },
    'with computed': { rules: { computed: (get) => get('base') } },
    'all out of range': { rules: { range: [-1, 0] } },
    'all refused by validate': { rules: { validate: (value, dict) => value <= dict.get('base') } },
    'as many unknown': { unknown: true },
    'in a file, env and argv too': { layered: true },
    'with a replica': { replica: true },
    'out of range, with a replica': { replica: true, rules: { range: [-1, 0] } },
  };
  const rows = [];
  for (const [name, { size = 2000, nameOf = (key) => key, rules, unknown, layered, replica }] of Object.entries(
    cases,
  )) {
    const keys = keysOf(size).map(nameOf);
    const nested = (names, leaf) => {
      const tree = {};
      for (const [first, second] of names.map((key) => key.split('.'))) {
        if (second) (tree[first] ??= {})[second] = leaf();
        else tree[first] = leaf();
      }
      return tree;
    };
    const path = join(newFolder(), 'settings.json');
    const saved = unknown ? [...keys.map((key) => `other_${key}`), ...keys] : keys;
    fs.writeFileSync(path, textOf(nested(saved, () => 1)));
    const options = { path, watch: false, persistent: false, below: layered ? layersFor(keys) : [] };
    const opening = (defaults, later) => () =>
      timed(async () => {
        const store = new ConfigDict('keys', { ...options, defaults: { base: 0, ...defaults } });
        store.onProblem(() => {});
        if (replica) await connect(store);
        for (const key of later) store.addKey(key, 0, rules);
        await store.close();
      });
    const defaults = nested(keys, () => (rules ? setting(0, rules) : 0));
    const { atOnce, oneByOne } = await medians(15, { atOnce: opening(defaults, []), oneByOne: opening({}, keys) });
    rows.push([name, duration(atOnce), duration(oneByOne), times(oneByOne / atOnce)]);
  }
  printTable('Keys declared one by one', ['Saved settings', 'In defaults', 'By addKey', 'Ratio'], rows);
}

// Neither store's watcher keeps a process alive.
const awake = setInterval(() => {}, 60_000);
console.log(`Node ${process.version} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}. Medians.`);
for (const size of process.env.SIZES?.split(',').map(Number) ?? [200, 2000, 20_000]) await measure(size);
await measureLoad();
await measureMap();
await measureLongValues();
measureFormats();
await measureStall();
await measureAddKey();
clearInterval(awake);
