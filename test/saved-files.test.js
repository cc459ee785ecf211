import { createHash } from 'node:crypto';
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { electronStoreLayer, policyLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { cipher, defaultsWith } from './support/format-2.js';
import { defaults, eventually, kindsOf, open, stubEnv, temporaryFolder, textOf } from './support/index.js';

const fixtures = join(import.meta.dirname, 'fixtures');
const files = ['0.1', '0.2'].flatMap((release) =>
  readdirSync(join(fixtures, release)).flatMap((name) => (/^settings\.\w+$/.test(name) ? [[release, name]] : [])),
);

/** A copy of one saved file, with the companions that its release kept beside it. */
function copyOf(release, name) {
  const folder = temporaryFolder();
  for (const each of readdirSync(join(fixtures, release))) {
    if (each.startsWith(name)) copyFileSync(join(fixtures, release, each), join(folder, each));
  }
  return join(folder, name);
}

const options = {
  defaults: {
    ...defaults,
    proxy: setting('auto', { type: ['string', 'null'] }),
    layout: setting(null),
    token: setting('', { secret: true }),
  },
  migrations: [() => expect.unreachable('the file has had this migration')],
  cipher,
};
const SAVED = {
  theme: 'dark',
  name: 'Zoë "Z"\n日本',
  'editor.fontSize': 18,
  'editor.wordWrap': false,
  tags: ['yes', '0350'],
  shortcuts: { 'example.com': 'Ctrl+E' },
  proxy: null,
  layout: { panes: [{ size: 0.25, id: null }] },
};

it.each(files)('@windows @nodes opens %s/%s whole', async (release, name) => {
  const config = open(copyOf(release, name), options);
  expect([config.diff(), await config.getSecret('token'), config.problems]).toEqual([SAVED, 'hunter2', []]);
  config.set('editor.fontSize', 19);
  await config.close();
  expect(open(config.path, options).diff()).toEqual({ ...SAVED, 'editor.fontSize': 19 });
});

it.each(['json', 'yaml', 'toml'])("opens the user's entries and removals in 0.2/shares.%s", (format) => {
  const merged = {
    keymap: mapOf('', { default: { save: 'Ctrl+S', open: 'Ctrl+O' }, merge: true }),
    hosts: mapOf(setting(null, { type: ['string', 'null'] }), { default: { a: 'x' }, merge: true }),
    servers: listOf({ name: '', port: 443 }, { default: [{ name: 'public' }], merge: true, key: 'name' }),
  };
  const config = open(copyOf('0.2', `shares.${format}`), { defaults: merged });
  expect(config.snapshot).toEqual({
    keymap: { save: 'F2' },
    hosts: { b: null },
    servers: [{ name: 'home', port: 443 }],
  });
  expect(config.problems).toEqual([]);
});

describe('@windows @nodes what format 2 saved', () => {
  const app = { defaults: defaultsWith({ setting, listOf, mapOf }), cipher };
  const EDITED = {
    recent: ['b.md', 'a.md'],
    keymap: { save: 'Ctrl+S', find: 'Ctrl+F' },
    languages: ['en', 'fr'],
    servers: [
      { name: 'mirror', port: 8443 },
      { name: 'archive', port: 443 },
      { name: 'home', port: 443 },
    ],
  };

  /** Gives the paths in a copy of one case's folder. */
  function saved(name) {
    const folder = temporaryFolder();
    cpSync(join(fixtures, 'format-2', name), folder, { recursive: true });
    return (...steps) => join(folder, ...steps);
  }

  /** It has these values and no problem, also after a save and a restart. */
  async function expectWhole(start, values) {
    const config = start();
    expect([config.snapshot, config.problems]).toMatchObject([values, []]);
    config.set('editor.wordWrap', false);
    const { snapshot } = config;
    await config.close();
    expect(start().snapshot).toEqual(snapshot);
    return snapshot;
  }

  it.each(['json', 'yaml', 'toml'])('has its lists and maps, less what was removed (%s)', async (format) => {
    const path = saved('removals')(`settings.${format}`);
    expect((await expectWhole(() => open(path, app), EDITED)).keymap).toEqual(EDITED.keymap);
  });

  it('has the changes that wait beside a typo, and merges them once that is mended', async () => {
    const path = saved('pending')('settings.json');
    const values = { name: 'Ada', theme: 'dark', editor: { fontSize: 14, wordWrap: true }, ...EDITED };
    const config = open(path, app);
    expect([config.snapshot, kindsOf(config)]).toEqual([values, ['syntax', 'recovered']]);
    writeFileSync(path, textOf(path).replace('"Ada"', '"Ada",'));
    await eventually(() => expect([config.problems, existsSync(`${path}.pending`)]).toEqual([[], false]));
    for (const store of [config, open(path, app)])
      expect([store.snapshot, await store.getSecret('token')]).toEqual([values, 'hunter2']);
  });

  it('adopts what is still owed, and nothing twice', async () => {
    const at = saved('adopted');
    const config = open(at('settings.json'), { ...app, adopt: electronStoreLayer(at('config.json')) });
    config.addKey('plugins.outline.depth', 1);
    expect(await config.getSecret('token')).toBe('hunter2');
    // The old file has a theme too, which the user has since reset.
    expect(config.diff()).toEqual({ name: 'Ada', 'plugins.outline.depth': 3 });
  });

  it("has a policy's last good values and locks", () => {
    const at = saved('policy');
    // A cache is named after its policy, and this test's is not in /etc.
    const cacheOf = (path) =>
      at('.cache', 'policy', `${createHash('sha256').update(`${path}\n\n`).digest('hex').slice(0, 12)}.json`);
    const [original, policy] = ['/etc/notes/policy.json', at('policy.json')];
    writeFileSync(cacheOf(policy), textOf(cacheOf(original)).replaceAll(`"${original}"`, JSON.stringify(policy)));
    writeFileSync(policy, '{ broken');
    stubEnv({ PREFDICT_HOME: at() });
    const config = open(at('settings.json'), { ...app, above: [policyLayer({ linux: policy, platform: 'linux' })] });
    const given = { theme: 'dark', 'editor.fontSize': 18, recent: ['handbook.md'] };
    expect(config.get('keymap')).toEqual({ save: 'Ctrl+S', open: 'Ctrl+O', quit: 'Ctrl+Q' });
    for (const [key, value] of Object.entries(given))
      expect(config.inspect(key)).toMatchObject({ value, locked: true });
  });

  it("has a project's choices over the user's", async () => {
    const at = saved('overlay');
    const user = open(at('settings.json'), { ...app, migrations: options.migrations });
    const project = () => user.overlay('project', { path: at('project', 'settings.json'), only: ['editor', 'keymap'] });
    const { keymap } = await expectWhole(project, { name: 'Ada', editor: { fontSize: 14 } });
    expect(keymap).toEqual({ save: 'Ctrl+S', find: 'Ctrl+F', build: 'F7' });
    expect(user.get('editor.fontSize')).toBe(16);
  });

  it('has the text of a Windows-1252 file', async () => {
    const path = saved('windows-1252')('settings.json');
    const [bytes, copy] = [readFileSync(path), `${path}.windows-1252.bak`];
    const values = { name: 'Zoë', recent: ['café – 5 €.md', 'it’s.md'] };
    const reader = open(path, { ...app, persistent: false });
    expect([reader.snapshot, reader.problems, readFileSync(path)]).toMatchObject([
      values,
      [{ reason: { code: 'encoding' } }],
      bytes,
    ]);

    const config = open(path, app);
    expect([config.snapshot, readFileSync(copy)]).toMatchObject([values, bytes]);
    expect(config.problems).toMatchObject([
      { reason: { code: 'converted', copy }, message: expect.stringContaining(copy) },
    ]);
    await config.close();
    expect(textOf(path)).toContain('café – 5 €');

    // Once converted, it is a file like any other.
    const converted = readFileSync(path);
    writeFileSync(path, bytes);
    expect(kindsOf(open(path, { ...app, persistent: false }))).toEqual(['syntax', 'recovered']);
    writeFileSync(path, converted);
    await expectWhole(() => open(path, app), values);
  });

  it('has the backup of a Windows-1252 file that a crash has emptied', () => {
    const path = saved('windows-1252')('settings.json');
    writeFileSync(path, '');
    expect(open(path, app).get('name')).toBe('Zoë');
  });

  it("has the changes that waited beside a project's file", async () => {
    const path = saved('pending')('settings.json');
    const user = open(join(temporaryFolder(), 'user.json'), app);
    const project = user.overlay('project', { path, only: 'all' });
    project.onProblem(() => {});
    expect(project.snapshot).toMatchObject({ name: 'Ada', theme: 'dark', ...EDITED });
    writeFileSync(path, textOf(path).replace('"Ada"', '"Ada",'));
    await eventually(() => expect(textOf(path)).toContain('"dark"'));
    project.set('theme', 'light');
    await project.close();
    const again = user.overlay('project', { path, only: 'all' });
    expect(again.snapshot).toMatchObject({ theme: 'light', ...EDITED });
    await again.close();
  });
});
