import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { setting, SettingsError } from 'prefdict';
import { connectPort, servePort } from 'prefdict/bridge';
import { objectLayer, override } from 'prefdict/layers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { open, temporaryFile, temporaryFolder, textOf, thrownBy } from './support/index.js';

let count = 0;

function overlayOn(parent, content, options) {
  const overlay = parent.overlay(`family${++count}`, { path: temporaryFile(content), only: 'all', ...options });
  overlay.onProblem(() => {});
  return overlay;
}

/** Runs `action` at the store's next event. What it throws is thrown by the function that this returns. */
function atNextEvent(store, action) {
  let outcome = () => expect.unreachable('There was no event');
  const stop = store.subscribe(() => {
    stop();
    try {
      const result = action();
      outcome = () => result;
    } catch (error) {
      outcome = () => expect.unreachable(error.message);
    }
  });
  return () => outcome();
}

describe('override on the parent', () => {
  it('reaches overlays that are open, and locks the key there', () => {
    const config = open(temporaryFile());
    const project = overlayOn(config, '{"name": "ours"}');
    const nested = overlayOn(project, undefined, { only: ['editor'] });
    override(config, { name: 'held' }, () => {
      expect([project.get('name'), nested.get('name')]).toEqual(['held', 'held']);
      expect(thrownBy(() => project.set('name', 'x')).code).toBe('locked');
    });
    expect([project.get('name'), nested.get('name')]).toEqual(['ours', 'ours']);
  });

  it("ends in an overlay that opened meanwhile, and stays under the overlay's own", () => {
    const config = open(temporaryFile());
    const first = override(config, { name: 'first', theme: 'dark' });
    const project = overlayOn(config);
    override(project, { name: 'own' });
    override(config, { name: 'second' });
    first.restore();
    expect([project.get('name'), project.get('theme')]).toEqual(['own', 'system']);
  });
});

describe('a subscriber that hears of a key', () => {
  it('finds it added to, or removed from, every store', () => {
    const config = open(temporaryFile());
    const project = overlayOn(config, '{"late": 2}');
    const added = atNextEvent(config, () => project.get('late'));
    config.addKey('late', 1);
    const removed = atNextEvent(config, () => project.has('late'));
    config.removeKey('late');
    expect([added(), removed()]).toEqual([2, false]);
  });

  it('may declare one that is computed from it', () => {
    const config = open(temporaryFile());
    const project = overlayOn(config, '{"late": 2}');
    const done = atNextEvent(config, () => config.addKey('twice', 0, { computed: (get) => get('late') * 2 }));
    config.addKey('late', 1);
    done();
    expect([config.get('twice'), project.get('twice')]).toEqual([2, 4]);
  });

  it('may declare it again, as a plugin that reloads', () => {
    const config = open(temporaryFile()).addKey('late', 1);
    const project = overlayOn(config, '{"late": 2}');
    const done = atNextEvent(config, () => config.addKey('late', 3));
    config.removeKey('late');
    done();
    expect([config.get('late'), project.get('late')]).toEqual([3, 2]);
  });

  it('may remove it', () => {
    const config = open(temporaryFile());
    const stores = [config, overlayOn(config), overlayOn(config)];
    const done = atNextEvent(stores[1], () => config.removeKey('late'));
    config.addKey('late', 1);
    done();
    expect(stores.map((store) => store.has('late'))).toEqual([false, false, false]);
  });

  it('may open an overlay on an overlay', () => {
    const config = open(temporaryFile());
    const project = overlayOn(config, '{"late": 2}');
    const nested = atNextEvent(config, () => overlayOn(project));
    config.addKey('late', 1);
    expect(nested().get('late')).toBe(2);
  });

  it('finds its choices refreshed in every store', () => {
    let fonts = ['a', 'b', 'c'];
    const config = open(temporaryFile('{"font": "b"}'), { defaults: { font: setting('a', { choices: () => fonts }) } });
    const project = overlayOn(config, '{"font": "c"}');
    const seen = atNextEvent(config, () => project.get('font'));
    fonts = ['a'];
    config.refreshChoices();
    expect(seen()).toBe('a');
  });
});

it('opens while a rule reads a key that has been removed', () => {
  const config = open(temporaryFile(), { defaults: {} });
  config.addKey('base', 1).addKey('derived', 0, { computed: (get) => get('base') });
  config.removeKey('base');
  const project = overlayOn(config, '{"base": 5}');
  expect([project.snapshot, project.clone().snapshot]).toEqual([config.snapshot, config.snapshot]);
  config.addKey('base', 1);
  expect(project.get('derived')).toBe(5);
});

describe('a rule that reads keys inside and outside only', () => {
  const strict = setting(false, { validate: (on, dict) => !on || dict.get('editor.size') < 5 || 'too large' });
  const defaults = { editor: { size: 1 }, strict };

  it.each([
    ['its file', '{"strict": true, "editor.size": 9}', []],
    ['a layer below', '{"editor.size": 9}', [objectLayer({ strict: true }, 'site')]],
  ])('does not bring back what the parent refused from %s', (_from, text, below) => {
    const config = open(temporaryFile(text), { defaults, below });
    const project = overlayOn(config, undefined, { only: ['editor'] });
    expect(project.snapshot).toEqual({ editor: { size: 9 }, strict: false });
    project.set('editor.size', 2);
    expect(project.get('strict')).toBe(false);
    config.set('editor.size', 3);
    expect([config.get('strict'), project.get('strict')]).toEqual([true, true]);
  });
});

it("gives the line that the parent's value is on now", () => {
  const low = setting(0, { validate: (low, dict) => low <= dict.get('high') || 'above high' });
  const config = open(temporaryFile('{"low": 5}'), { defaults: { low, high: 9 }, watch: false });
  const project = overlayOn(config);
  writeFileSync(config.path, '{\n\n"low": 5}');
  writeFileSync(project.path, '{"high": 1}');
  project.reload();
  expect(project.problems).toMatchObject([{ key: 'low', path: config.path, line: 3 }]);
});

describe("the parent's secret", () => {
  const defaults = { token: setting('', { secret: true }) };
  const cipher = { encrypt: async (text) => btoa(text), decrypt: async (text) => atob(text) };

  it('is read while it is still being encrypted', async () => {
    const config = open(temporaryFile('{"token": "typed"}'), { defaults, cipher });
    const nested = overlayOn(overlayOn(config));
    expect(await nested.getSecret('token')).toBe('typed');
    void config.setSecret('token', 'new');
    expect(await nested.getSecret('token')).toBe('new');
  });

  it('is read as plain text while the keyring is locked', async () => {
    const locked = () => Promise.reject(new SettingsError('secret', 'the keyring is locked'));
    const config = open(temporaryFile('{"token": "typed"}'), {
      defaults,
      cipher: { encrypt: locked, decrypt: locked },
    });
    expect(await overlayOn(config).getSecret('token')).toBe('typed');
  });
});

it.each([
  ['exists', '{}'],
  ['is yet to be saved', undefined],
])("cannot share its parent's file through a linked folder, when that file %s", (_state, text) => {
  const config = open(temporaryFile(text));
  const link = join(temporaryFolder(), '.notes');
  symlinkSync(dirname(config.path), link, 'junction');
  expect(() => overlayOn(config, undefined, { path: join(link, 'settings.json') })).toThrow('needs a file of its own');
});

it("is in the parent's dir, though the working folder has changed", () => {
  const [before, folder] = [process.cwd(), temporaryFolder()];
  mkdirSync(join(folder, 'project'));
  try {
    process.chdir(folder);
    const config = open(undefined, { dir: 'data' });
    process.chdir('project');
    expect(config.overlay('notes.work').path).toBe(join(folder, 'data', 'work.json'));
  } finally {
    process.chdir(before);
  }
});

it.each(['editor.*', '*', 'editor.', '.editor'])('refuses %j in only, which would allow nothing', (name) => {
  expect(() => overlayOn(open(temporaryFile()), undefined, { only: [name] })).toThrow(`patterns such as ${name}`);
});

it('offers editors only the settings that its file may hold', async () => {
  const project = overlayOn(open(temporaryFile()), '{"$schema": "./settings.schema.json"}', {
    only: ['editor.fontSize', 'theme'],
  });
  project.set('theme', 'dark');
  await project.flush();
  const { properties } = JSON.parse(textOf(join(dirname(project.path), 'settings.schema.json')));
  expect([Object.keys(properties), Object.keys(properties.editor.properties)]).toEqual([
    ['theme', 'editor'],
    ['fontSize'],
  ]);
});

it('backs up a value that conflicts only with a key that is not read', async () => {
  const size = setting(1, { validate: (size, dict) => size <= dict.get('limit') || 'above limit' });
  const config = open(temporaryFile(), { defaults: { limit: 9, size }, watch: false });
  const first = overlayOn(config, '{"size": 2}', { only: ['size'] });
  await first.close();
  writeFileSync(first.path, '{"limit": 2, "size": 3}');
  await overlayOn(config, undefined, { path: first.path, only: ['size'] }).close();
  writeFileSync(first.path, '');
  expect(overlayOn(config, undefined, { path: first.path, only: ['size'] }).get('size')).toBe(3);
});

it("tells a replica with limited rights which choice is the overlay's own", async () => {
  const project = overlayOn(open(temporaryFile('{"name": "mine"}')), '{"name": "ours"}');
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  servePort(project, port1, { allow: (key) => (key === 'name' ? 'write' : 'none') });
  const replica = await connectPort(port2);
  expect(replica.inspect('name').layers.slice(1)).toEqual([
    { name: 'user', value: 'mine', own: false },
    { name: 'file', value: 'ours', own: true },
  ]);
  let seen;
  await Promise.all([replica.reset('name'), replica.update((draft) => void (seen = draft.name))]);
  expect(seen).toBe('mine');
});
