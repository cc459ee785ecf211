import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { electronArgs, windowOpenedBy } from '../scripts/launch.mjs';
import { answerFileDialog, desktopStandIn, openedByDesktop } from './support/desktop.js';
import { diffIn, openForm, test } from './support/form.js';
import { expect, openPage, probeFolder } from './support/index.js';

test.use({ declaration: 'shell.cjs' });

const button = (form, name) => form.getByRole('button', { name });
const textbox = (form, name) => form.getByRole('textbox', { name });
const openedBy = (app, action) => windowOpenedBy(app, () => app.evaluate(action));
const act = (form, name, argument) =>
  form.locator('prefdict-form').evaluate(({ actions }, [name, argument]) => actions[name](argument), [name, argument]);

test('at shows a place when the window opens, is open, or is still opening', async ({ app }) => {
  const form = await openForm(app, { at: 'last.second' });
  await expect(textbox(form, 'Second')).toBeFocused();
  await expect(textbox(form, 'Second')).toBeInViewport();
  await app.evaluate(() => void globalThis.openSettingsWindow(globalThis.config, { at: 'port' }));
  await expect(form.getByRole('spinbutton', { name: 'Port' })).toBeFocused();
  await form.close();

  const again = await openedBy(app, () => {
    for (const at of ['port', 'last.first', undefined]) void globalThis.openSettingsWindow(globalThis.config, { at });
  });
  await expect(textbox(again, 'First')).toBeFocused();
});

test('at a place that does not exist, the window opens as usual', async ({ app }) => {
  const form = await openForm(app, { at: 'no"such\n</script>' });
  await expect(form.getByRole('searchbox')).toBeFocused();
});

test('a button runs in main, for its own window only, and its failure is shown', async ({ app }) => {
  const form = await openedBy(app, () => {
    globalThis.runs = [];
    const run = () => new Promise((resolve, reject) => globalThis.runs.push({ resolve, reject }));
    const buttons = [
      { title: 'Other', label: 'Ignore', run: () => {} },
      { title: 'Cache', label: 'Empty', run },
    ];
    void globalThis.openSettingsWindow(globalThis.config, { buttons });
  });
  const runs = () => app.evaluate(() => globalThis.runs.length);
  await form.getByRole('searchbox').fill('Empty');
  await button(form, 'Empty').click();
  await expect.poll(runs).toBe(1);
  await app.evaluate(() => globalThis.runs[0].reject(new Error('The disk is busy')));
  await expect(form.getByRole('alert')).toContainText('The disk is busy');

  const ran = form.locator('prefdict-form').evaluate(({ buttons }) => buttons[1].run());
  await expect.poll(runs).toBe(2);
  // What it resolves to need not be JSON, and stays in main.
  await app.evaluate(() => globalThis.runs[1].resolve(globalThis));
  expect(await ran).toBeUndefined();

  const page = await openPage(app);
  const asked = page.evaluate(() => globalThis.settings.request({ op: 'call', name: 'runButton', argument: '1' }));
  await expect(asked).rejects.toThrow('Only the settings window may do that');
  expect(await runs()).toBe(2);
});

const STARS = `customElements.define('acme-stars', class extends HTMLElement {
  connectedCallback() {
    const more = Object.assign(document.createElement('button'), { textContent: 'More stars' });
    more.onclick = () => {
      this.value++;
      this.dispatchEvent(new Event('change', { bubbles: true }));
    };
    this.replaceChildren(more);
  }
});`;

test("script defines the app's element", async ({ app }) => {
  const form = await openForm(app, { script: STARS });
  await button(form, 'More stars').click();
  await expect.poll(() => diffIn(app)).toEqual({ rating: 2 });
});

test('script runs as it is written, in the sandbox, and alone gets past the policy', async ({ app }) => {
  const text = '</script><!-- <script> \0 \u2028 é 😀 $& \ud800';
  const form = await openForm(app, { script: `// one\r\nwindow.seen = [\`${text}\`,\r typeof require];\r\n` });
  await expect(form.getByRole('switch', { name: 'Wrap' })).toBeVisible();
  expect(await form.evaluate(() => globalThis.seen)).toEqual([text, 'undefined']);
  const policy = (await form.reload()).headers()['content-security-policy'];
  expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-[^']+' 'sha256-[^']+'; style-src 'sha256-[^']+';/);
});

for (const [script, reason] of [
  ['\nthrow new Error("no stars");', /script failed: .*no stars \(line 2\)/],
  ['class {', /script failed: .*SyntaxError/],
]) {
  test(`the form outlives ${script.trim()}, and main hears why`, async ({ app }) => {
    let logged = '';
    app.process().stderr.on('data', (data) => (logged += data));
    // The page's error is meant, and must not fail the test.
    app.removeAllListeners('window');
    const form = await openForm(app, { script });
    await form.getByRole('switch', { name: 'Wrap' }).uncheck();
    await expect.poll(() => diffIn(app)).toEqual({ wrap: false });
    await expect.poll(() => logged).toMatch(reason);
  });
}

test('translate has all declared text up front, and is asked once for the rest', async ({ app }) => {
  const form = await openedBy(app, () => {
    globalThis.asked = [];
    const translate = (text) => {
      globalThis.asked.push(text);
      if (text === 'Gpu') throw new Error('No such message');
      return text === 'Mood' ? undefined : `«${text}»`;
    };
    const buttons = [{ title: 'Cache', label: 'Empty', doc: 'Frees room.', section: 'Care', run() {} }];
    void globalThis.openSettingsWindow(globalThis.config, { translate, buttons });
  });
  const declared = ['Wrap', 'tcp', 'Quiet', 'temper', 'Network', 'Remote', 'Key File', 'Cache Folder', 'The End'];
  const { dictionary } = JSON.parse(await form.locator('#options').textContent());
  expect(Object.keys(Object.fromEntries(dictionary))).toEqual(
    expect.arrayContaining([...declared, 'Filler', 'Cache', 'Empty', 'Frees room.', 'Care']),
  );
  await expect(form.getByRole('switch', { name: 'Gpu', exact: true })).toBeVisible();
  await expect(form.getByText('Mood', { exact: true })).toBeVisible();

  await app.evaluate(() => void globalThis.config.addKey('lateComer', true));
  await form.getByRole('searchbox').fill('comer');
  await expect(form.getByRole('switch', { name: '«Late Comer»' })).toBeVisible();
  const asked = await app.evaluate(() => globalThis.asked);
  expect(asked).toEqual([...new Set(asked)]);
  expect(asked.filter((text) => text.includes('«'))).toEqual([]);
});

test("translate gets a rule's reason, and the redraw keeps the refused text", async ({ app }) => {
  const form = await openedBy(
    app,
    () => void globalThis.openSettingsWindow(globalThis.config, { translate: (text) => `«${text}»` }),
  );
  const port = form.getByRole('spinbutton', { name: '«Port»' });
  await port.fill('80');
  await port.press('Enter');
  await expect(form.getByRole('alert')).toContainText('«in use»');
  await expect(port).toHaveValue('80');
  await expect(port).toBeFocused();
});

test('@linux only an https link that a doc holds opens in the browser', async ({ start, home }) => {
  const app = await start(probeFolder, { env: { PROBE_DIR: home, ...desktopStandIn(home) } });
  const form = await openedBy(app, () => {
    const config = new globalThis.ConfigDict('links', {
      ...globalThis.load('./e2e/apps/probe/shell.cjs'),
      persistent: false,
    });
    const buttons = [{ title: 'Help', label: 'Ask', doc: '[Help](https://example.invalid/en)', run() {} }];
    void globalThis.openSettingsWindow(config, { buttons, translate: (text) => text.replace('/en)', '/de)') });
  });
  for (const url of [
    'http://example.invalid/plain',
    'https://example.invalid/bare',
    'https://example.invalid/guide',
    '',
  ]) {
    await expect(act(form, 'openLink', url)).rejects.toThrow('Only an https link in a doc');
  }
  expect(openedByDesktop(home)).toBeUndefined();
  for (const url of ['https://example.invalid/more', 'https://example.invalid/de']) {
    await act(form, 'openLink', url);
    await expect.poll(() => openedByDesktop(home)).toBe(url);
  }
  await form.getByRole('link', { name: 'the guide' }).click();
  await expect.poll(() => openedByDesktop(home)).toBe('https://example.invalid/guide?a=1&b=2');
  expect(app.windows()).toHaveLength(1);
});

test('@linux pickPath takes a path into a value, and a value that is not set', async ({ form, home }) => {
  const [folder, file] = [join(home, 'folder'), join(home, 'key.pem')];
  mkdirSync(folder);
  writeFileSync(file, '');
  for (const [key, title, path] of [
    ['backups', 'Backups', folder],
    ['servers.0.keyFile', 'Key File', file],
    ['servers.7.cache', 'Cache Folder', folder],
  ]) {
    const picked = act(form, 'pickPath', key);
    await answerFileDialog(title, path);
    expect(await picked).toBe(path);
  }
});

test.describe('@linux restart', () => {
  /** Each start notes the value that it finds, and the second then ends. */
  const PROBE_SCRIPT = `const fs = load('node:fs'), log = process.env.PROBE_DIR + '/starts', isSecond = fs.existsSync(log);
    fs.appendFileSync(log, config.get('size') + ' ');
    if (isSecond) app.exit();`;

  async function startAndRestart(start, home, prepare, env) {
    const app = await start(probeFolder, { env: { PROBE_DIR: home, PROBE_SCRIPT, ...env }, args: [`--probe=${home}`] });
    const form = await openForm(app);
    await form.getByRole('searchbox').waitFor();
    await app.evaluate(prepare);
    await app.evaluate(() => void globalThis.config.set('size', 20));
    return { app, restarted: act(form, 'restart').then(() => 'asked', String) };
  }

  /** Waits for these starts, and finds no others once all of the app's processes have ended. */
  async function expectStarts(home, sizes) {
    const starts = () => readFileSync(join(home, 'starts'), 'utf8').trim();
    // The starts come first, as pgrep can miss a process while the relauncher hands over to it.
    await expect.poll(starts).toBe(sizes);
    await expect.poll(() => spawnSync('pgrep', ['-f', `probe=${home}`]).status).toBe(1);
    expect(starts()).toBe(sizes);
  }

  /** Stands for an AppImage or a portable .exe. It notes its arguments, and whether it could mount anything. */
  function launcherIn(home) {
    const script = `#!/bin/sh\n{ printf '%s\\n' "$@"; grep NoNewPrivs /proc/self/status; } > "$0.ran"
      printf launcher >> "$PROBE_DIR/starts"`;
    writeFileSync(join(home, 'My Notes'), script, { mode: 0o755 });
    return join(home, 'My Notes');
  }
  const asPackaged = ({ app }) => void Object.defineProperty(app, 'isPackaged', { value: true });

  test("@electron25 saves, and starts the app again, not another app's launcher", async ({ start, home }) => {
    const launcher = launcherIn(home);
    await startAndRestart(start, home, asPackaged, {
      ...{ APPIMAGE: launcher, APPDIR: join(home, 'mount') },
      ...{ PORTABLE_EXECUTABLE_FILE: launcher, PORTABLE_EXECUTABLE_APP_FILENAME: 'Other', TMPDIR: home },
    });
    await expectStarts(home, '14 20');
    expect(existsSync(`${launcher}.ran`)).toBe(false);
  });

  for (const variable of ['APPIMAGE', 'PORTABLE_EXECUTABLE_FILE']) {
    test(`starts ${variable} with the same arguments`, async ({ start, home }) => {
      const launcher = launcherIn(home);
      const env = { [variable]: launcher, APPDIR: dirname(process.env.PREFDICT_ELECTRON_PATH) };
      await startAndRestart(start, home, asPackaged, env);
      await expectStarts(home, '14 launcher');
      const noted = readFileSync(`${launcher}.ran`, 'utf8');
      expect(noted).toContain(electronArgs(probeFolder, [`--probe=${home}`]).join('\n'));
      if (variable === 'APPIMAGE') expect(noted).toContain(/NoNewPrivs.*/.exec(readFileSync('/proc/self/status'))[0]);
    });
  }

  test('waits for an app that cleans up in will-quit', async ({ start, home }) => {
    await startAndRestart(start, home, ({ app }) => {
      app.once('will-quit', (event) => {
        event.preventDefault();
        setImmediate(() => app.quit());
      });
    });
    await expectStarts(home, '14 20');
  });

  for (const [who, refuse] of Object.entries({
    'the app': ({ app }) => void app.once('before-quit', (event) => event.preventDefault()),
    'a window': ({ BrowserWindow }) =>
      void BrowserWindow.getAllWindows()[0].once('close', (event) => event.preventDefault()),
  })) {
    test(`is dropped when ${who} refuses, and a later quit is only a quit`, async ({ start, home }) => {
      const { app, restarted } = await startAndRestart(start, home, refuse);
      expect(await restarted).toBe('asked');
      await app.close();
      await expectStarts(home, '14');
    });
  }

  test('does not quit when its AppImage is gone, or the settings cannot be saved', async ({ start, home }) => {
    const env = { APPIMAGE: join(home, 'moved'), APPDIR: dirname(process.env.PREFDICT_ELECTRON_PATH) };
    const { app, restarted } = await startAndRestart(start, home, asPackaged, env);
    expect(await restarted).toContain('moved is gone');
    await app.evaluate(() => {
      const { config, load } = globalThis;
      config.onProblem(() => {});
      load('node:fs').rmSync(config.path);
      load('node:fs').mkdirSync(config.path);
      config.set('size', 30);
    });
    await expect(act(app.windows()[0], 'restart')).rejects.toThrow(/settings\.json/);
    expect(app.windows()).toHaveLength(1);
  });
});
