// One machine in a process of its own. It does what its parent asks, and answers with how long that took and blocked.
import { readFileSync } from 'node:fs';
import { ConfigDict, listOf } from 'prefdict';
import { folderRemote, syncSettings } from 'prefdict/sync';

const [dir, folder, count] = process.argv.slice(2);
const keys = Array.from({ length: Number(count) }, (_, index) => `g${Math.floor(index / 10)}.k${index % 10}`);
const defaults = { ...Object.fromEntries(keys.map((key) => [key, 0])), rows: listOf({ name: '', port: 0 }) };
const config = new ConfigDict('bench', { dir, defaults });
let sync;

const TASKS = {
  async join() {
    sync = syncSettings(config, { remote: folderRemote(folder) });
    await sync.now();
  },
  now: () => sync.now(),
  setAll: (value) => (config.update(Object.fromEntries(keys.map((key) => [key, value]))), config.flush()),
  setOne: (value) => config.set(keys[0], value),
  hear: (value) => new Promise((heard) => config.subscribe(keys[0], (now) => now === value && heard())),
  /** Each edit is to another setting or row than the others of its round, so that none replaces one unseen. */
  async edit(rounds) {
    for (let round = 1; round <= rounds; round++) {
      for (let at = 0; at < 18; at++) config.set(keys[(round * 61 + at * 7) % keys.length], Math.random());
      config.update(({ rows }) => void (rows.push({ name: `row ${round}` }) > 20 && rows.shift()));
      await sync.now();
    }
  },
  saved: () => JSON.parse(readFileSync(config.path, 'utf8')),
};

process.on('message', async ([task, argument]) => {
  const started = performance.now();
  let [last, blocked] = [started, 0];
  const note = () => ([last, blocked] = [performance.now(), Math.max(blocked, performance.now() - last)]);
  const ticker = setInterval(note, 1);
  const result = await TASKS[task](argument);
  note();
  clearInterval(ticker);
  process.send({ ms: last - started, blocked, result });
});
process.on('disconnect', () => process.exit());
