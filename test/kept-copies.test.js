// The copies beside the file: when one is made, and what it must not give away.
import { chmodSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setting } from 'prefdict';
import { beforeEach, describe, expect, it } from 'vitest';
import { eventually, open, savedBefore, savedIn, scaleDelays, temporaryFile, textsBeside } from './support/index.js';
import { connectByHand } from './support/wire.js';

beforeEach(() => scaleDelays({ backup: 1 / 10, halfSaved: 1 / 10 }));

const before = ({ path }) => textsBeside(path, /\.before-.*-reset/);

describe('a reset of everything', () => {
  it('keeps the text, with the changes that were not saved yet', async () => {
    const config = open(temporaryFile('# mine\nname: a\n', 's.yaml'));
    config.set('name', 'b');
    config.reset();
    config.set('name', 'c');
    await config.flush();
    expect([before(config), config.diff()]).toEqual([['# mine\nname: b\n'], { name: 'c' }]);
  });

  it('keeps choices that never reached a file', () => {
    const config = open(temporaryFile());
    config.set('name', 'b');
    config.reset();
    config.flushSync();
    expect(before(config)).toEqual([expect.stringContaining('"name": "b"')]);
  });

  it('keeps them when a window asks, unless it may only read', async () => {
    for (const [allow, copies] of [
      ['write', ['{"name": "a"}']],
      ['read', []],
    ]) {
      const config = open(temporaryFile('{"name": "a"}'));
      const { replica, drain } = await connectByHand(config, { allow });
      const reset = replica.reset();
      drain();
      await reset;
      config.set('theme', 'dark');
      await config.flush();
      expect(before(config)).toEqual(copies);
    }
  });

  it('keeps nothing when there is no choice, and a reset of one key never does', () => {
    const config = open(temporaryFile('{"name": "a"}'));
    for (const key of ['name', undefined]) {
      config.reset(key);
      config.flushSync();
    }
    expect(before(config)).toEqual([]);
  });

  it('keeps the latest five, apart from the copies of broken text', async () => {
    const config = open(temporaryFile('{'));
    await config.repair();
    for (const name of 'abcdefg') {
      config.set('name', name);
      config.reset();
      config.flushSync();
    }
    expect([
      before(config)
        .map((text) => JSON.parse(text).name)
        .join(''),
      textsBeside(config.path, /broken/),
    ]).toEqual(['cdefg', ['{']]);
  });
});

describe('an earlier plain token', () => {
  const options = {
    defaults: { n: 0, token: setting('', { secret: true, aliases: ['api-key'] }) },
    cipher: { encrypt: btoa, decrypt: atob },
    migrations: [(data) => void ((data.token ??= data.password), delete data.password)],
  };
  const COPIES = {
    'v0.bak': '{"password": "plain-1", "n": 1}',
    'deleted.bak': '{"$version": 1, "token": "plain-2", "n": 1}',
    'pending.bak': '{"changes": {"token": {"value": "plain-3", "before": "plain-4"}, "n": {"value": 1}}}',
    'broken-20260101T000000000Z': '{"n": 1 "API_KEY": "plain-5',
  };

  function withCopies(token) {
    const path = temporaryFile(JSON.stringify({ $version: 1, token }));
    for (const [name, text] of Object.entries(COPIES)) writeFileSync(`${path}.${name}`, text);
    return open(path, options);
  }

  it.each([
    ['replaced', 'plain-6', (config) => config.setSecret('token', 'new')],
    ['removed', 'plain-6', (config) => config.reset('token')],
    ['removed with all else', 'plain-6', (config) => config.reset()],
    ['stored by an earlier run', { $secret: btoa('new') }, (config) => config.close()],
  ])('leaves every copy once its secret is %s', async (_, token, change) => {
    const config = withCopies(token);
    await change(config);
    await config.flush();
    expect(textsBeside(config.path, /^[^.]/).join()).not.toContain('plain-');
    for (const name of Object.keys(COPIES))
      expect(textsBeside(config.path, new RegExp(name))[0]).toMatch(/"n": (\{"value": )?1/);
  });

  it('stays in the copy of a broken file while it is stored nowhere else', async () => {
    const config = open(temporaryFile('{"token": "plain-1"'), options);
    await config.repair();
    await config.close();
    expect(textsBeside(config.path, /broken/)).toEqual(['{"token": "plain-1"']);
  });
});

describe.skipIf(process.platform === 'win32')('a file that is made private', () => {
  async function shared() {
    const path = temporaryFile('{"name": "a"}');
    chmodSync(path, 0o644);
    return savedBefore(path, { theme: 'dark' }, { migrations: [() => {}] });
  }
  const modesBeside = (path) =>
    readdirSync(dirname(path)).flatMap((name) =>
      name.startsWith('.') ? [] : statSync(join(dirname(path), name)).mode & 0o777,
    );

  it('takes its backup and copies along, while no app runs', async () => {
    const path = await shared();
    expect(modesBeside(path)).toEqual(Array(4).fill(0o644));
    chmodSync(path, 0o600);
    await open(path).close();
    expect([modesBeside(path), savedIn(`${path}.v0.bak`)]).toEqual([Array(4).fill(0o600), { name: 'a' }]);
  });

  it('and while one does', async () => {
    const { path } = open(await shared());
    for (const mode of [0o640, 0o600]) {
      chmodSync(path, mode);
      await eventually(() => expect(modesBeside(path)).toEqual(Array(4).fill(mode)));
    }
  });
});
