import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { desktopStandIn } from './support/desktop.js';
import { diffIn, openForm, test } from './support/form.js';
import { expect, probeFolder } from './support/index.js';

test.use({ declaration: 'shell.cjs' });

const wrap = (form) => form.getByRole('switch', { name: 'Wrap' });
const outcomeOfOpening = (app) =>
  app.evaluate(() => globalThis.openSettingsWindow(globalThis.config).then(() => 'opened', String));

test("@linux @alone the app's menu stays out of the window, and one meant for it gets in", async ({ app, form }) => {
  await expect(wrap(form)).toBeVisible();
  const shown = await app.evaluate(({ BrowserWindow, Menu }) => {
    const [settings] = BrowserWindow.getAllWindows();
    const other = new BrowserWindow();
    const menu = () => Menu.buildFromTemplate([{ role: 'editMenu' }]);
    Menu.setApplicationMenu(menu());
    const shown = { settings: settings.isMenuBarVisible(), other: other.isMenuBarVisible() };
    settings.setMenu(menu());
    return { ...shown, own: settings.isMenuBarVisible() };
  });
  expect(shown).toEqual({ settings: false, other: true, own: true });
});

for (const [event, policy] of [
  ['session-created', "default-src 'self'"],
  ['web-contents-created', "default-src 'self'"],
  ['session-created', "default-src * 'unsafe-inline'"],
]) {
  test(`@alone the window keeps its own policy when ${event} sets ${policy}`, async ({ app }) => {
    await app.evaluate(
      ({ app }, [event, policy]) =>
        void app.on(event, (session, contents) =>
          (contents?.session ?? session).webRequest.onHeadersReceived(({ responseHeaders }, answer) =>
            answer({ responseHeaders: { ...responseHeaders, 'content-security-policy': [policy] } }),
          ),
        ),
      [event, policy],
    );
    const form = await openForm(app);
    await expect(wrap(form)).toBeVisible();
    const response = await form.reload();
    expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none'; script-src 'sha256-/);
    await wrap(form).uncheck();
    await expect.poll(() => diffIn(app)).toEqual({ wrap: false });
  });
}

test('@alone a page that does not start rejects with the cause, and the next try is a fresh one', async ({
  app,
  home,
}) => {
  // A preload of the app's, put on every session, that takes the name of prefdict's global.
  const preload = join(home, 'preload.cjs');
  writeFileSync(preload, "require('electron').contextBridge.exposeInMainWorld('prefdict', { connect: () => ({}) });");
  await app.evaluate(({ app }, preload) => {
    app.once('session-created', (session) => (globalThis.hooked = session).setPreloads([preload]));
  }, preload);
  app.removeAllListeners('window');
  expect(await outcomeOfOpening(app)).toMatch(/The settings window did not start: .*existing property/);
  expect(await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length)).toBe(0);
  await app.evaluate(() => globalThis.hooked.setPreloads([]));
  expect(await outcomeOfOpening(app)).toBe('opened');
});

test('@alone closing the window while it opens is no failure', async ({ app }) => {
  const events = ['did-start-loading', 'did-navigate', 'dom-ready', 'did-finish-load'];
  for (const when of events.flatMap((event) => ['destroy', 'close'].map((method) => [event, method]))) {
    await app.evaluate(({ app }, [event, method]) => {
      app.once('browser-window-created', (_, window) =>
        window.webContents.once(event, () => setImmediate(() => window[method]())),
      );
    }, when);
    expect(await outcomeOfOpening(app), when.join()).toBe('opened');
    await expect.poll(() => app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length)).toBe(0);
  }
});

test('Ctrl+F and Ctrl+W work on a Russian layout', async ({ form }) => {
  const session = await form.context().newCDPSession(form);
  const pressWithCtrl = (key, code) =>
    session.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', modifiers: 2, key, code });
  await wrap(form).focus();
  await pressWithCtrl('а', 'KeyF');
  await expect(form.getByRole('searchbox')).toBeFocused();
  // The page may be gone before the key is acknowledged.
  pressWithCtrl('ц', 'KeyW').catch(() => {});
  await expect.poll(() => form.isClosed()).toBe(true);
});

test('undo and redo work while nothing has the focus', async ({ app, form }) => {
  await wrap(form).uncheck();
  await expect.poll(() => diffIn(app)).toEqual({ wrap: false });
  for (const [keys, diff] of [
    ['Control+z', {}],
    ['Control+Shift+z', { wrap: false }],
  ]) {
    await form.evaluate(() => document.activeElement.blur());
    await form.keyboard.press(keys);
    await expect.poll(() => diffIn(app)).toEqual(diff);
  }
});

test('@linux as on macOS, edit() falls back to open -t when no app takes the file', async ({ start, home }) => {
  const app = await start(probeFolder, { env: { PROBE_DIR: home, ...desktopStandIn(home) } });
  const standIn = (name, text) => writeFileSync(join(home, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const editOn = (platform) =>
    app.evaluate(async (_, value) => {
      Object.defineProperty(process, 'platform', { value });
      const outcome = await globalThis.config.edit().then(() => 'opened', String);
      Object.defineProperty(process, 'platform', { value: 'linux' });
      return outcome;
    }, platform);
  const asked = join(home, 'asked');
  standIn('xdg-open', 'exit 0');
  standIn('open', `echo "$@" > "${asked}"`);
  expect(await editOn('darwin')).toBe('opened');
  standIn('xdg-open', 'exit 3');
  expect(await editOn('linux')).toMatch(/Cannot open/);
  expect(existsSync(asked)).toBe(false);
  expect(await editOn('darwin')).toBe('opened');
  expect(readFileSync(asked, 'utf8')).toBe(`-t ${await app.evaluate(() => globalThis.config.path)}\n`);
  standIn('open', 'exit 1');
  expect(await editOn('darwin')).toMatch(/Cannot open .* with open: it exited with code 1/);
});
