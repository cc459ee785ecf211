// With real handles, whose share modes only Windows has.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EXCLUSIVE, hold, onBlockingWait } from './support/faults.js';
import { eventually, open, opening, runScript, savedIn, scaleDelays, temporaryFile } from './support/index.js';

describe.runIf(process.platform === 'win32')('@windows on Windows', () => {
  it('waits at start for a file that another program has for a moment', () => {
    const path = temporaryFile('{"tags": ["a", "b"]}');
    const release = hold(path, EXCLUSIVE);
    let waited = 0;
    onBlockingWait((ms) => (waited += ms) >= 150 && release());
    const config = open(path);
    expect([config.get('tags'), config.problems]).toEqual([['a', 'b'], []]);
  });

  it('saves while readers hold the file and its backup', async () => {
    const path = temporaryFile('{"name": "a long name"}');
    await open(path).close();
    for (const each of [path, `${path}.bak`]) hold(each, 'r');
    const config = open(path);
    config.set('name', 'x');
    await config.flush();
    await config.close();
    expect([savedIn(path), savedIn(`${path}.bak`)]).toEqual([{ name: 'x' }, { name: 'x' }]);
  });

  it('saves at exit while a reader holds the file', async () => {
    const path = temporaryFile('{"n": 1}');
    hold(path, 'r');
    expect([(await runScript(`${opening(path)} config.set('n', 2)`)).stderr, savedIn(path)]).toEqual(['', { n: 2 }]);
  });

  it.each([
    ['shuts others out', EXCLUSIVE],
    ['lets it be deleted', 'r'],
  ])('goes on saving while a scanner that %s holds its ticket', async (_, flags) => {
    // A writer that waited for the ticket would never end.
    scaleDelays({ staleLock: 1000 });
    const config = open(temporaryFile('{}'), { watch: false });
    const tickets = () => readdirSync(dirname(config.path)).filter((name) => name.includes('.lock-'));
    config.set('name', 'first');
    const flushed = config.flush();
    const release = hold(join(dirname(config.path), tickets()[0]), flags);
    await flushed;
    config.set('name', 'second');
    config.flushSync();
    await config.close();
    const rival = `${opening(config.path)} config.set('n', 1); config.flushSync()`;
    expect([(await runScript(rival)).code, savedIn(config.path)]).toEqual([0, { name: 'second', n: 1 }]);
    release();
    await eventually(() => expect(tickets()).toEqual([]));
  });

  it('makes a change wait for a drive that is not there', async () => {
    const config = open('Q:\\app\\settings.json');
    config.set('name', 'x');
    await expect(config.flush()).rejects.toThrow('which is not there');
  });
});
