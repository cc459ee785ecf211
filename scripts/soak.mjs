// Kills a saving process again and again, and checks that nothing it had flushed is lost: `npm run soak -- 200`.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ConfigDict } from 'prefdict';
import { root } from './run.mjs';

const kills = Number(process.argv[2] ?? 200);
const defaults = { count: 0, twin: 0, filler: '', survivor: 0 };
const writer = `
  const config = new (require('prefdict').ConfigDict)('soak', { path: process.argv[1], defaults: ${JSON.stringify(defaults)} });
  (async () => {
    for (let count = config.get('count') + 1; ; count++) {
      config.update({ count, twin: count, filler: 'x'.repeat(count % 5000) });
      if (count % 2) await config.flush();
      else config.flushSync();
      fs.writeSync(1, count + '\\n');
    }
  })()`;

const folder = mkdtempSync(join(tmpdir(), 'prefdict-soak-'));
let [midSave, slowest] = [0, 0];
try {
  for (let round = 1; round <= kills; round++) {
    const path = join(folder, `settings.${['json', 'yaml', 'toml'][round % 3]}`);
    const child = spawn(process.execPath, ['-e', writer, path], { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] });
    let output = '';
    child.stdout.on('data', (data) => (output += data));
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), Math.random() * 30));
    await once(child, 'close');
    const flushed = Number(output.trim().split('\n').at(-1));
    assert.ok(flushed > 0, 'the writer saved nothing');
    if (readdirSync(folder).some((name) => name.includes('.lock-'))) midSave++;

    const config = new ConfigDict('soak', { path, defaults, watch: false });
    assert.deepEqual(config.problems, []);
    assert.ok(config.get('count') >= flushed, `change ${flushed} was flushed, and the file has ${config.get('count')}`);
    assert.equal(config.get('twin'), config.get('count'), 'half of an update was saved');
    assert.equal(config.get('survivor'), Math.max(0, round - 3));
    const started = performance.now();
    config.set('survivor', round);
    await config.close();
    slowest = Math.max(slowest, performance.now() - started);
    assert.deepEqual(
      readdirSync(folder).filter((name) => /\.lock-|\.\d+$/.test(name)),
      [],
    );
  }
  console.log(`${kills} kills, ${midSave} of them during a save: nothing lost, nothing left behind.`);
  console.log(`The slowest save after a kill took ${slowest.toFixed(0)} ms.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
