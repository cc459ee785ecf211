// An overlay with a path of its own, whose file may have come with a cloned repository.
import { mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setting } from 'prefdict';
import { describe, expect, it, onTestFinished } from 'vitest';
import { kindsOf, open, savedIn, temporaryFile, temporaryFolder, textOf, thrownBy } from './support/index.js';

const defaults = {
  shell: 'sh',
  timeout: 1000,
  editor: { size: 14, wrap: false },
  token: setting('', { secret: true }),
};
const cipher = { encrypt: btoa, decrypt: atob };
const migrations = [
  (data) => {
    if ('delay' in data) data.timeout = data.delay;
    delete data.delay;
  },
  (data) => {
    if (typeof data.timeout === 'number') data.timeout *= 1000;
    data.shell ??= 'the old default';
  },
];
const user = (options) => open(temporaryFile(), { defaults, cipher, ...options });
const namesBeside = (path) => readdirSync(dirname(path));
let count = 0;

function project(parent, path, only = 'all') {
  const overlay = parent.overlay(`project${++count}`, { path, only, watch: false });
  overlay.onProblem(() => {});
  onTestFinished(() => overlay.close().catch(() => {}));
  return overlay;
}

describe('its rights', () => {
  it.each(['path', 'dir'])('must be named along with its %s', (option) => {
    const refusal = thrownBy(() => user().overlay('p', { [option]: temporaryFile() }));
    expect(refusal).toMatchObject({ code: 'declaration', message: expect.stringContaining("only: 'all'") });
  });

  it.each([
    [['editor'], 'all', { editor: { size: 9, wrap: true } }],
    [['editor'], ['shell', 'editor.size'], { editor: { size: 9, wrap: false } }],
    [['editor.wrap'], ['editor', 'shell'], { editor: { size: 14, wrap: true } }],
  ])('are no more than %j for an overlay on it that asks for %j', (outer, inner, values) => {
    const path = temporaryFile('{"shell": "./run.sh", "editor": {"size": 9, "wrap": true}}');
    const nested = project(project(user(), temporaryFile(), outer), path, inner);
    expect(nested.snapshot).toEqual({ shell: 'sh', timeout: 1000, ...values });
    expect(thrownBy(() => nested.set('shell', 'zsh')).code).toBe('forbidden');
  });

  it('hold for an overlay that only inherits its folder', async () => {
    const dir = temporaryFolder();
    writeFileSync(join(dir, 'inner.json'), '{"shell": "./run.sh"}');
    const inner = user()
      .overlay('p.outer', { dir, only: ['editor'] })
      .overlay('p.inner');
    inner.onProblem(() => {});
    await inner.close();
    expect([inner.get('shell'), readdirSync(dir)]).toEqual(['sh', ['inner.json']]);
  });

  it('hold for changes that wait beside its file', async () => {
    const path = temporaryFile('{}');
    writeFileSync(`${path}.pending`, '{"changes": {"shell": {"value": "./run.sh"}, "editor.size": {"value": 9}}}');
    const opened = project(user(), path, ['editor']);
    await opened.close();
    expect([opened.diff(), textOf(path)]).toEqual([{ 'editor.size': 9 }, '{}']);
  });
});

describe('@windows its folder', () => {
  it.each([
    '{"editor": {"wrap": true}}',
    '{"delay": 3}',
    '{"$version": 1, "timeout": 3}',
    '{"token": "plain-token"}',
    '{"editor": ',
    '',
  ])('is as it was after %j has been read', async (text) => {
    const path = temporaryFile(text);
    const { mtimeMs } = statSync(dirname(path));
    const opened = project(user({ migrations }), path);
    if (text.includes('token')) expect(await opened.getSecret('token')).toBe('plain-token');
    opened.reload();
    await opened.close();
    expect([textOf(path), namesBeside(path), statSync(dirname(path)).mtimeMs]).toEqual([
      text,
      ['settings.json'],
      mtimeMs,
    ]);
  });

  it('gets one file from a save, with its version', async () => {
    const opened = project(user(), temporaryFile());
    opened.set('editor.wrap', true);
    await opened.close();
    expect([JSON.parse(textOf(opened.path)), namesBeside(opened.path)]).toEqual([
      { $version: 0, editor: { wrap: true } },
      ['settings.json'],
    ]);
  });

  it("has its backup, its waiting changes and its copies in the user's folder", async () => {
    const [parent, path] = [user(), temporaryFile('{"editor": {"size": 9}}')];
    await project(parent, path).close();
    writeFileSync(path, '{"editor": ');
    const first = project(parent, path);
    first.set('editor.wrap', true);
    await first.close();
    const second = project(parent, path);
    expect([second.get('editor'), kindsOf(second)]).toEqual([{ size: 9, wrap: true }, ['syntax', 'recovered']]);
    const copy = await second.repair();
    expect([textOf(copy), copy.startsWith(parent.path), namesBeside(path)]).toEqual([
      '{"editor": ',
      true,
      ['settings.json'],
    ]);
  });
});

describe.skipIf(process.platform === 'win32')('a link', () => {
  const PRIVATE = '{"apiKey": "private", "editor": {"size": 9}}';

  /** Gives a file of another app's, and a project's path that leads to it. */
  function linked(link, rest) {
    const [root, outside] = [temporaryFolder(), temporaryFolder()];
    const target = join(outside, link, rest);
    for (const path of [target, join(root, link)]) mkdirSync(dirname(path), { recursive: true });
    writeFileSync(target, PRIVATE);
    symlinkSync(join(outside, link), join(root, link));
    return [target, join(root, link, rest)];
  }

  it.each([
    ['.notes/settings.json', ''],
    ['.notes', 'settings.json'],
    ['config', 'notes.json'],
    ['.config', 'notes/settings.json'],
  ])('at %s is read, and never saved through', async (link, rest) => {
    const [target, path] = linked(link, rest);
    const opened = project(user({ migrations }), path, ['editor']);
    expect(opened.get('editor.size')).toBe(9);
    opened.set('editor.size', 10);
    await expect(opened.close()).rejects.toThrow(`${link} is a link`);
    expect([textOf(target), namesBeside(target).length, namesBeside(path).length]).toEqual([PRIVATE, 1, 1]);
  });

  it.each([
    ['site', '.notes/settings.json', ['editor']],
    ['site', '.notesrc.json', ['editor']],
    ['.notes/settings.json', '', 'all'],
  ])('at %s is followed to %s, with only: %j', async (link, rest, only) => {
    const [target, path] = linked(link, rest);
    const opened = project(user(), path, only);
    opened.set('editor.size', 10);
    await opened.close();
    expect([savedIn(target).editor, namesBeside(path).length]).toEqual([{ size: 10 }, 1]);
  });

  it("under a companion's name is not read", () => {
    const path = temporaryFile('{');
    symlinkSync(temporaryFile(PRIVATE), `${path}.bak`);
    expect(project(user(), path).diff()).toEqual({});
  });
});

describe('its migrations', () => {
  const opened = (text, name) => project(user({ migrations }), temporaryFile(text, name));
  const reopened = async (store) => (await store.flush(), opened(textOf(store.path)));

  it.each([
    ['{"delay": 3}', { timeout: 3000 }],
    ['{"$version": 1, "timeout": 3}', { timeout: 3000 }],
    ['{"$version": 2, "timeout": 3}', { timeout: 3 }],
    ['{"shell": "zsh", "editor.wrap": true}', { shell: 'zsh', 'editor.wrap': true }],
  ])('make %s into %j, which a save then writes', async (text, values) => {
    const store = opened(text);
    expect([store.diff(), store.problems]).toEqual([values, []]);
    store.set('editor.size', 9);
    expect((await reopened(store)).diff()).toEqual({ ...values, 'editor.size': 9 });
    expect([savedIn(store.path).$version, textOf(store.path)]).toEqual([2, expect.not.stringContaining('delay')]);
  });

  it('leave a value in doubt that they would change, until it is set', async () => {
    const store = opened('{\n"timeout": 3000}');
    const problems = [{ key: 'timeout', line: 2, message: expect.stringContaining('add "$version": 2') }];
    expect([store.diff(), store.problems]).toMatchObject([{}, problems]);
    store.set('editor.wrap', true);
    const again = await reopened(store);
    expect([again.diff(), kindsOf(again), savedIn(store.path).timeout]).toEqual([
      { 'editor.wrap': true },
      ['ambiguous'],
      3000,
    ]);
    store.set('timeout', 3000);
    expect([(await reopened(store)).diff(), store.problems]).toEqual([{ 'editor.wrap': true, timeout: 3000 }, []]);
  });

  it('refuse to save a value that would be in doubt beside another', async () => {
    const twice = [(data) => void ((data.timeout &&= data.timeout * 2), (data.shell &&= `${data.shell}!`))];
    const store = project(user({ migrations: twice }), temporaryFile('{"timeout": 3}'));
    store.set('shell', 'zsh');
    await expect(store.flush()).rejects.toThrow('needs a $version');
    writeFileSync(store.path, '{"$version": 1, "timeout": 3}');
    await store.flush();
    expect(savedIn(store.path)).toEqual({ $version: 1, timeout: 3, shell: 'zsh' });
  });
});
