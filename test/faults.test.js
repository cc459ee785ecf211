import { execFileSync } from 'node:child_process';
import fs, { chmodSync, lstatSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isRoot, root } from '../scripts/run.mjs';
import { eventually, namesBeside, open, opening, runScript, savedIn, scaleDelays } from './support/index.js';
import { temporaryFile, temporaryFolder, textOf } from './support/index.js';

describe('crashes and rivals', () => {
  it('@windows @nodes loses nothing that was flushed to SIGKILL', () => {
    expect(execFileSync(process.execPath, ['scripts/soak.mjs', '9'], { cwd: root, encoding: 'utf8' })).toContain(
      '9 kills',
    );
  });

  it.each(['json', 'yaml'])(
    'loses nothing to eight processes writing %s, and each hears the others',
    async (format) => {
      // Each waits for the other's text to stand, and no editor is midway through a save here.
      scaleDelays({ halfSaved: 1 / 30 });
      const path = temporaryFile(undefined, `settings.${format}`);
      const defaults = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`k${index}`, 0]));
      const script = (who) => `
      const config = new ConfigDict('child', ${JSON.stringify({ path, defaults })});
      for (let index = ${who}; index < 200; index += 8) {
        config.set('k' + index, 1);
        if (${who % 2}) await config.flush();
        else config.flushSync();
      }
      while ([...config.values()].includes(0)) await new Promise((resolve) => setTimeout(resolve, 20));`;
      const results = await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map((who) => runScript(script(who))));
      expect(results).toEqual(results.map(() => ({ code: 0, stdout: '', stderr: '' })));
      expect(Object.keys(open(path, { defaults }).diff())).toHaveLength(200);
    },
  );

  /** An editor, which takes no lock, saves each of `texts` while one of our writes waits for the disk. */
  function editDuringWrites(path, texts) {
    for (const name of ['fsync', 'fsyncSync']) {
      const sync = fs[name];
      const spy = vi.spyOn(fs, name).mockImplementation((descriptor, done) => {
        if (texts.length && fs.fstatSync(descriptor).isFile()) writeFileSync(path, texts.shift());
        sync(descriptor, done);
      });
      onTestFinished(() => spy.mockRestore());
    }
  }

  it.each([
    ['flush', '{"theme": "system"}'],
    ['flushSync', '{"theme": "system"}'],
    ['flush', undefined],
  ])('keeps what an editor saves in the middle of %s (file before: %s)', async (flush, before) => {
    const path = temporaryFile(before);
    const config = open(path, { watch: false });
    editDuringWrites(path, ['{"theme": "light"}', '{"theme": "dark"} // mine']);
    config.set('name', 'x');
    await config[flush]();
    expect([savedIn(path), config.get('theme')]).toEqual([{ theme: 'dark', name: 'x' }, 'dark']);
    expect([textOf(path), namesBeside(path)]).toEqual([expect.stringContaining('// mine'), ['settings.json']]);
  });

  it('gives way to a program that never stops writing, and saves when it does', async () => {
    const path = temporaryFile('{}');
    const config = open(path, { watch: false });
    const texts = Array.from({ length: 1000 }, (_, index) => `{"theirs": ${index}}`);
    editDuringWrites(path, texts);
    config.set('name', 'x');
    await expect(config.flush()).rejects.toThrow('another program keeps changing it');
    const theirs = 999 - texts.splice(0).length;
    await eventually(() => expect([savedIn(path), config.problems]).toEqual([{ theirs, name: 'x' }, []]));
  });
});

/** Breaks saving, reports what the store does, mends it, and waits for saving to resume by itself. */
const failAndResume = (path, cause, cure) => `
  ${opening(path)} config.onProblem(() => {});
  ${cause}
  config.set('text', 'x'.repeat(6000));
  const error = await config.flush().catch((error) => error);
  let syncCode;
  try { config.flushSync(); } catch (error) { syncCode = error.cause.code; }
  await new Promise((resolve) => setTimeout(resolve, 400));
  const during = [error.code, error.cause.code, syncCode, config.problems[0].kind, config.get('text').length, fs.readFileSync(config.path, 'utf8')];
  ${cure}
  while (config.problems.length) await new Promise((resolve) => setTimeout(resolve, 20));
  console.log(JSON.stringify([...during, JSON.parse(fs.readFileSync(config.path)).text.length]));`;

function expectResumed({ stdout, stderr }, code) {
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(['save-failed', code, code, 'save', 6000, '{"n": 1}', 6000]);
}

describe('a file that cannot be written', () => {
  it('survives being read-only', async () => {
    const path = temporaryFile('{"n": 1}');
    expectResumed(
      await runScript(failAndResume(path, 'fs.chmodSync(config.path, 0o444);', 'fs.chmodSync(config.path, 0o644);')),
      'EACCES',
    );
  });

  it('says so at exit, and lets the process end', async () => {
    const path = temporaryFile('{"n": 1}');
    chmodSync(path, 0o444);
    const { code, stderr } = await runScript(`${opening(path)} config.set('n', 2)`);
    expect([code, stderr]).toEqual([0, expect.stringContaining(`prefdict: Cannot save ${path}: EACCES`)]);
  });
});

describe.runIf(process.platform === 'linux')('on Linux mounts', () => {
  // The mounts exist only for the one child process.
  const prefix = ['unshare', '--mount', ...(isRoot ? [] : ['--map-root-user'])];
  const mount = (...args) => `child_process.execFileSync('mount', ${JSON.stringify(args)});`;

  // With a page to spare, the first write is cut short and reports no error.
  it.each([24, 28])('survives a full disk, %i KB of which are taken', async (taken) => {
    const folder = temporaryFolder();
    const [path, ballast] = [join(folder, 'settings.json'), JSON.stringify(join(folder, 'ballast'))];
    const disk = `${mount('-t', 'tmpfs', '-o', 'size=32k', 'tmpfs', folder)} fs.writeFileSync(${JSON.stringify(path)}, '{"n": 1}');`;
    const script = failAndResume(
      path,
      `fs.writeFileSync(${ballast}, Buffer.alloc(${taken} * 1024));`,
      `fs.rmSync(${ballast});`,
    );
    expectResumed(await runScript(disk + script, { prefix }), 'ENOSPC');
  });

  it('writes a bind-mounted file in place', async () => {
    const [outside, path] = [temporaryFile('{"n": 1}'), temporaryFile('')];
    const { stderr } = await runScript(
      `${mount('--bind', outside, path)} ${opening(path)} config.set('n', 22); await config.flush();`,
      { prefix },
    );
    expect([stderr, textOf(outside)]).toEqual(['', '{"n": 22}']);
  });
});

describe.runIf(process.platform !== 'win32')('POSIX files', () => {
  it('keeps the mode, and makes new files private', async () => {
    const [old, fresh] = [temporaryFile('{}'), join(temporaryFolder(), 'sub', 'settings.json')];
    chmodSync(old, 0o664);
    for (const config of [open(old), open(fresh)]) {
      config.set('name', 'x');
      await config.close();
    }
    const modes = [old, fresh, `${fresh}.bak`, dirname(fresh)].map((path) => statSync(path).mode & 0o777);
    expect(modes).toEqual([0o664, 0o600, 0o600, 0o700]);
  });

  it.each([true, false])('saves through a chain of symlinks and keeps them (target exists: %s)', async (exists) => {
    const folder = temporaryFolder();
    const [path, target] = [join(folder, 'settings.json'), join(folder, 'dotfiles', 'real.json')];
    if (exists) {
      mkdirSync(dirname(target));
      writeFileSync(target, '{}');
    }
    symlinkSync('dotfiles/real.json', join(folder, 'middle'));
    symlinkSync('middle', path);
    const config = open(path);
    config.set('name', 'x');
    await config.close();
    expect([lstatSync(path).isSymbolicLink(), savedIn(target), readdirSync(dirname(target))]).toEqual([
      true,
      { name: 'x' },
      ['real.json'],
    ]);
  });

  it('does not hang on a named pipe, or replace it', async () => {
    const path = temporaryFile();
    execFileSync('mkfifo', [path]);
    const config = open(path, { watch: false });
    config.set('name', 'x');
    await expect(config.flush()).rejects.toThrow('not a regular file');
  });
});
