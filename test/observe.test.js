import { writeFileSync } from 'node:fs';
import { CheckedDict, listOf, setting } from 'prefdict';
import { objectLayer, override } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { hexCipher as cipher, open, temporaryFile, textOf } from './support/index.js';
import { connectLive } from './support/wire.js';

describe.each(['main', 'a replica'])('in %s', (where) => {
  async function setUp(content, options) {
    const devices = ['default', 'headset'];
    const defaults = {
      size: setting(14, { range: [8, 72] }),
      output: setting('default', { choices: () => devices }),
      gpu: setting(true, { restart: true }),
      account: { password: setting('', { secret: true }) },
      hosts: listOf({ id: '', port: 22, password: setting('', { secret: true }) }, { key: 'id' }),
    };
    const config = open(temporaryFile(content), { defaults, cipher, watch: false, ...options });
    config.onProblem(() => {});
    const { replica: store = config, settled = async () => {} } = where === 'main' ? {} : await connectLive(config);
    const hear = (key, options) => {
      const heard = [];
      heard.stop = store.observe(key, (now) => heard.push(now), options);
      return heard;
    };
    return { config, store, devices, settled, hear };
  }

  it('tells of a value and its lock, and of nothing else', async () => {
    const { config, settled, hear } = await setUp();
    const heard = hear('size', { immediate: true });
    config.set('gpu', false);
    config.set('size', 16);
    await settled();
    const lock = override(config, { size: 16 });
    await settled();
    lock.restore();
    await settled();
    heard.stop();
    config.reset('size');
    await settled();
    expect(heard[0]).toEqual({ value: 14, isSet: false, locked: false, needsRestart: false });
    expect(heard.slice(1).map(({ value, isSet, locked }) => [value, isSet, locked])).toEqual([
      [16, true, false],
      [16, true, true],
      [16, true, false],
    ]);
  });

  it.each(['account.password', 'hosts.0.password'])('tells when %s is stored, replaced and removed', async (key) => {
    const { config, settled, hear } = await setUp('{"hosts":[{"id":"a"}]}');
    const heard = hear(key);
    for (const text of ['one', 'two', '']) {
      await config.setSecret(key, text);
      await config.flush();
      config.reload();
      config.set('hosts.0.port', 23 + text.length);
      await settled();
    }
    expect(heard.map(({ isSet }) => isSet)).toEqual([true, true, false]);
    expect(heard.some((each) => 'value' in each)).toBe(false);
  });

  it('tells of new choices, and of a choice that is gone, which is no fault of the file', async () => {
    const { config, store, devices, settled, hear } = await setUp('{"output":"headset"}');
    const heard = hear('output');
    devices.pop();
    config.refreshChoices();
    await settled();
    expect(heard.at(-1)).toMatchObject({ value: 'default', choices: ['default'] });
    const { message, ...problem } = heard.at(-1).problem;
    expect(problem).toEqual({ kind: 'unavailable', key: 'output', reason: { code: 'unavailable', value: 'headset' } });
    expect(message).toContain('"headset" is not available');
    devices.push('headset');
    config.refreshChoices();
    await settled();
    expect([heard.at(-1).value, heard.at(-1).problem, store.problems]).toEqual(['headset', undefined, []]);
    expect(textOf(config.path)).toBe('{"output":"headset"}');
  });

  it('tells of a problem, as onProblem does', async () => {
    const { config, store, settled, hear } = await setUp('{"size":1}');
    const [heard, problems] = [hear('size'), []];
    store.onProblem(({ reason }) => problems.push(reason.value));
    for (const text of ['{"size":900}', '{}']) {
      writeFileSync(config.path, text);
      config.reload();
      await settled();
    }
    expect([heard.map(({ problem }) => problem?.reason.value), problems]).toEqual([
      [900, undefined],
      [1, 900],
    ]);
  });

  it('needs a restart while the value is not the one that the app started with', async () => {
    const { config, settled, hear } = await setUp('{"gpu":false}');
    const heard = hear('gpu', { immediate: true });
    for (const value of [true, false]) {
      config.set('gpu', value);
      await settled();
    }
    expect(heard.map(({ needsRestart }) => needsRestart)).toEqual([false, true, false]);
  });

  it('follows a key that is removed and declared again, works in a scope, and ends with its signal', async () => {
    const { config, store, settled } = await setUp();
    config.addGroup('plugin', { depth: 1 });
    await settled();
    const [heard, stopper] = [[], new AbortController()];
    store.scope('plugin').observe('depth', ({ value }) => heard.push(value), { signal: stopper.signal });
    config.removeKey('plugin');
    config.addGroup('plugin', { depth: 2 });
    await settled();
    stopper.abort();
    config.set('plugin.depth', 3);
    await settled();
    expect(heard).toEqual([2]);
  });

  it('refuses a group and an unknown key', async () => {
    const { hear } = await setUp();
    expect(() => hear('account')).toThrow('account is a group');
    expect(() => hear('sise')).toThrow('Did you mean size?');
  });
});

it('starts from what the layers, the parent and a late key gave', () => {
  const gpu = setting('on', { restart: true });
  const config = open(temporaryFile('{"late":"off"}'), { defaults: { gpu }, below: [objectLayer({ gpu: 'auto' })] });
  const needsRestart = (store, key) => {
    let last;
    store.observe(key, (now) => (last = now), { immediate: true })();
    return last.needsRestart;
  };
  config.addKey('late', gpu);
  expect([needsRestart(config, 'gpu'), needsRestart(config, 'late')]).toEqual([false, false]);
  config.set('gpu', 'off');
  const project = config.overlay('observed.project', { path: temporaryFile(), only: 'all' });
  expect([needsRestart(project, 'gpu'), needsRestart(config.clone(), 'gpu')]).toEqual([true, false]);
});

it('keeps a value of the wrong type a fault of the file, whatever the choices are', () => {
  const defaults = { output: setting('a', { choices: () => ['a'] }) };
  const config = open(temporaryFile('{"output":[1]}'), { defaults });
  config.onProblem(() => {});
  expect(config.problems).toMatchObject([{ kind: 'invalid-value', line: 1 }]);
  expect(() => new CheckedDict({ defaults }).set('output', 'b')).toThrow('must be one of "a"');
});
