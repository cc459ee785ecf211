import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { demoFolder } from '../scripts/launch.mjs';
import { hasDisplay } from '../scripts/run.mjs';
import { windowsOnScreen } from './support/desktop.js';
import { withOwnDisplay } from './support/display.js';
import { openForm, test } from './support/form.js';
import { expect, probeFolder, setInMain, valueInMain } from './support/index.js';

/* global config, setting, menuItem, bindShortcuts, rememberBounds, setPolicy, fired, menu, win */

test.use({ declaration: 'desktop.cjs' });

const xdotool = (...args) => execFileSync('xdotool', args);
const press = (...keys) => xdotool('key', ...keys);
const inMain = (app, read, argument) => expect.poll(() => app.evaluate(read, argument));

/** Gives the newest window the keyboard, and returns its id. */
async function focusWindow(app) {
  const id = await app.evaluate(({ BrowserWindow }) => {
    const [newest] = BrowserWindow.getAllWindows().sort((a, b) => b.id - a.id);
    return String(newest.getNativeWindowHandle().readUInt32LE());
  });
  await expect.poll(() => windowsOnScreen('.')).toContain(id);
  xdotool('windowfocus', '--sync', id);
  return id;
}

test.describe('menuItem', () => {
  const build = (app, ...keys) =>
    app.evaluate(({ Menu }, keys) => {
      globalThis.menu = Menu.buildFromTemplate(keys.map((key) => menuItem(config, key)));
    }, keys);
  /** What a person would see, with a tick as `*` and what is disabled in brackets. */
  const shown = (app) =>
    app.evaluate(() => {
      const textOf = ({ items }) =>
        items
          .filter(({ visible }) => visible)
          .map(({ label, checked, enabled, submenu }) => {
            const text = `${checked ? '*' : ''}${label}${submenu ? `: ${textOf(submenu).join(', ')}` : ''}`;
            return enabled ? text : `(${text})`;
          });
      return textOf(menu);
    });

  test('@linux @electron25 keys set a tick and a choice in a real menu', async ({ app, form }) => {
    await expect(form.getByRole('switch', { name: 'Wrap & Fold' })).toBeChecked();
    await app.evaluate(({ BrowserWindow, Menu }) => {
      const submenu = [menuItem(config, 'wrap', { accelerator: 'Alt+Z' })];
      BrowserWindow.getAllWindows()[0].setMenu(Menu.buildFromTemplate([{ label: 'View', submenu }]));
    });
    await focusWindow(app);
    press('alt+z');
    await valueInMain(app, 'wrap').toBe(false);

    await build(app, 'device');
    await app.evaluate(({ BrowserWindow }) => {
      globalThis.devices = ['usb', 'headset'];
      config.refreshChoices();
      menu.popup({ window: BrowserWindow.getAllWindows()[0], x: 10, y: 10 });
    });
    press('Down', 'Right', 'Return');
    await valueInMain(app, 'device').toBe('usb');
  });

  test('it follows values, locks and choices', async ({ app }) => {
    await build(app, 'wrap', 'theme', 'device', 'panels');
    expect(await shown(app)).toEqual([
      '*Wrap && Fold',
      'Theme: *Black && White, dark, broken',
      'Device: speaker, headset',
      'Panels: *files, outline',
    ]);
    await app.evaluate(() => {
      config.update({ wrap: false, device: 'headset' });
      setPolicy({ theme: 'dark' });
      globalThis.devices = ['headset', 'usb', 'speaker'];
      config.refreshChoices();
      for (const choice of menu.items[3].submenu.items.slice(1)) choice.click();
    });
    expect(await shown(app)).toEqual([
      'Wrap && Fold',
      '(Theme: (Black && White), (*dark), (broken))',
      'Device: *headset, usb, speaker',
      'Panels: files, *outline',
    ]);
    await app.evaluate(() => {
      setPolicy({ wrap: true });
      config.reset('device');
    });
    expect((await shown(app)).slice(0, 3)).toEqual([
      '(*Wrap && Fold)',
      'Theme: *Black && White, dark, broken',
      'Device: headset, usb, speaker',
    ]);
  });

  test('a refused click leaves the tick truthful, and a removed key disables its item', async ({ app }) => {
    await app.evaluate(() => void config.addKey('plugin', true));
    await build(app, 'risky', 'theme', 'plugin');
    await app.evaluate(() => {
      config.removeKey('plugin');
      menu.items[0].click();
      menu.items[1].submenu.items.at(-1).click();
    });
    expect(await shown(app)).toEqual(['Risky', 'Theme: *Black && White, dark, broken', '(*Plugin)']);
    await app.evaluate(() => void config.addKey('plugin', true));
    expect((await shown(app))[2]).toBe('*Plugin');
    await expect(build(app, 'size')).rejects.toThrow('size has neither');
  });

  test('it takes options, and an overlay', async ({ app }) => {
    await app.evaluate(({ Menu }) => {
      const folder = config.overlay('folder', { only: ['theme'], persistent: false });
      globalThis.menu = Menu.buildFromTemplate([
        menuItem(folder, 'theme', { translate: (text) => text.toUpperCase(), click: () => fired.push('click') }),
        menuItem(folder, 'wrap', { label: '&Wrap' }),
        menuItem(config, 'wrap', { enabled: false }),
      ]);
      menu.items[0].submenu.items[2].click();
      config.set('wrap', false);
    });
    expect(await shown(app)).toEqual(['THEME: BLACK && WHITE, *dark, broken', '(&Wrap)', '(Wrap && Fold)']);
    expect(await app.evaluate(() => [config.get('theme'), fired])).toEqual(['light', ['click']]);
  });

  test('menus that are dropped leave no observer, and one that is kept stays live', async ({ app }) => {
    const observersAfterCollecting = () => {
      globalThis.load('node:v8').setFlagsFromString('--expose-gc');
      globalThis.load('node:vm').runInNewContext('gc')();
      return config[Symbol.for('prefdict.tree')].observers.size;
    };
    await build(app, 'wrap', 'theme');
    const forOneMenu = await app.evaluate(observersAfterCollecting);
    for (let count = 0; count < 5; count++) await build(app, 'wrap', 'theme');
    await inMain(app, observersAfterCollecting).toBe(forOneMenu);
    await app.evaluate(() => config.update({ wrap: false, theme: 'dark' }));
    expect(await shown(app)).toEqual(['Wrap && Fold', 'Theme: Black && White, *dark, broken']);
  });
});

test.describe('@linux bindShortcuts', () => {
  const bind = (app, key, ...names) =>
    app.evaluate(
      (_, [key, names]) => {
        const handlers = Object.fromEntries(names.map((name) => [name, () => fired.push(name)]));
        (globalThis.unbinds ??= []).push(bindShortcuts(config, key, handlers));
      },
      [key, names],
    );
  const unbind = (app) => app.evaluate(() => globalThis.unbinds?.forEach((each) => each()));
  const firedIn = (app) => inMain(app, () => fired);
  const isTaken = (app, keys) => inMain(app, ({ globalShortcut }, keys) => globalShortcut.isRegistered(keys), keys);
  const refusedIn = (app) =>
    app.evaluate(() => config.problems.map(({ key, reason }) => [key, reason.shortcut, reason.steps]));

  test.afterEach(async ({ app }) => {
    await unbind(app);
    await app.evaluate(({ globalShortcut }) => globalShortcut.unregisterAll());
  });

  test('@electron25 keys fire their actions, through a swap and a policy, until unbound', async ({ app }) => {
    await bind(app, 'keys', 'show', 'hide');
    press('ctrl+alt+1');
    await firedIn(app).toEqual(['show']);
    await setInMain(app, 'keys', { show: 'Control+Alt+2', hide: 'Control+Alt+1' });
    press('ctrl+alt+1');
    await firedIn(app).toEqual(['show', 'hide']);
    await app.evaluate(() => setPolicy({ keys: { show: 'Control+Alt+3' } }));
    press('ctrl+alt+2', 'ctrl+alt+3');
    await firedIn(app).toEqual(['show', 'hide', 'show']);
    await unbind(app);
    await isTaken(app, 'Control+Alt+1').toBe(false);
    await expect(bind(app, 'keys', 'shwo')).rejects.toThrow('keys.shwo is not a setting. Did you mean keys.show');
    await expect(bind(app, 'size', 'show')).rejects.toThrow('needs a group or a map');
  });

  test('a handler that throws is logged, and a removed group lets its keys go', async ({ app }) => {
    let log = '';
    app.process().stderr.on('data', (data) => (log += data));
    await app.evaluate(() => {
      config.addGroup('plugin', { run: 'Control+Alt+4' });
      globalThis.unbinds = [bindShortcuts(config, 'plugin', { run: () => Promise.reject(new Error('no')) })];
    });
    press('ctrl+alt+4');
    await expect.poll(() => log).toContain('the shortcut handler run threw');
    await app.evaluate(() => config.removeKey('plugin'));
    await isTaken(app, 'Control+Alt+4').toBe(false);
  });

  test('a refused shortcut shows on its row until it is mended or unbound', async ({ app, form }) => {
    const bad = ['Control+Alt+9', 'Control+K Control+C', 'Control+A V', 'Ctlr+B', 'Control+Nothing', 'A'];
    await app.evaluate(({ globalShortcut }) => globalShortcut.register('Control+Alt+9', () => fired.push('own')));
    await setInMain(app, 'keymap', { play: [...bad, 'Control+Alt+5', 'Control+Alt+6'] });
    await setInMain(app, 'keys.hide', 'Alt+Ctrl+1');
    await bind(app, 'keys', 'show', 'hide');
    await bind(app, 'keymap', 'play', 'absent');
    expect(await refusedIn(app)).toEqual([
      ['keys.hide', 'Alt+Ctrl+1', undefined],
      ...bad.map((keys) => ['keymap', keys, ['play']]),
    ]);
    const row = form.locator('[data-key="keys.hide"]');
    await expect(row).toContainText('Alt+Ctrl+1 cannot be a global shortcut');
    await setInMain(app, 'keys.show', '');
    await expect(row).not.toContainText('cannot be');
    press('ctrl+alt+1', 'ctrl+alt+5', 'ctrl+alt+6');
    await firedIn(app).toEqual(['hide', 'play', 'play']);
    await unbind(app);
    expect(await refusedIn(app)).toEqual([]);
    press('ctrl+alt+9');
    await firedIn(app).toEqual(['hide', 'play', 'play', 'own']);
  });

  test('a recorder gets the keys, which come back when it ends, closes or crashes', async ({ app }) => {
    const record = async (form) => {
      await focusWindow(app);
      await form.locator('[data-key="keys.show"] button.shortcut').click();
      await isTaken(app, 'Control+Alt+2').toBe(false);
    };
    await bind(app, 'keys', 'show', 'hide');
    const form = await openForm(app);
    await record(form);
    press('ctrl+alt+1');
    await valueInMain(app, 'keys.show').toBe('CommandOrControl+Alt+1');
    await isTaken(app, 'Control+Alt+2').toBe(true);
    press('ctrl+alt+2');
    await firedIn(app).toEqual(['hide']);

    await record(form);
    await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].destroy());
    await isTaken(app, 'Control+Alt+2').toBe(true);
    await record(await openForm(app));
    await app.evaluate(({ BrowserWindow }) => {
      process.kill(BrowserWindow.getAllWindows()[0].webContents.getOSProcessId(), 'SIGKILL');
    });
    await isTaken(app, 'Control+Alt+2').toBe(true);
  });
});

test.describe('@linux rememberBounds', () => {
  const PLACE = { x: 40, y: 60, width: 700, height: 500 };
  /** Makes `win` a new hidden window, and gives the bounds that it is restored to. */
  const open = (app, key) =>
    app.evaluate(({ BrowserWindow }, key) => {
      globalThis.win = new BrowserWindow({ show: false, x: 300, y: 200, width: 300, height: 200 });
      globalThis.stopRemembering = rememberBounds(config, key, win);
      return win.getBounds();
    }, key);
  const close = (app) => app.evaluate(() => new Promise((done) => win.once('closed', () => done()).close()));
  /** From outside, as a person would. Just after setBounds, Electron may still report the old size. */
  async function moveAndClose(app, { x, y, width, height }) {
    await app.evaluate(() => win.show());
    const id = await focusWindow(app);
    xdotool('windowmove', id, x, y, 'windowsize', id, width, height);
    await inMain(app, () => win.getBounds()).toEqual({ x, y, width, height });
    await close(app);
  }

  test('@electron25 each kind of declaration brings a window back', async ({ app }) => {
    expect(await open(app, 'sized')).toEqual({ x: 200, y: 100, width: 500, height: 400 });
    for (const key of ['anything', 'object', 'sized', 'group']) {
      await open(app, key);
      await moveAndClose(app, PLACE);
      expect(await open(app, key)).toEqual(PLACE);
    }
    for (const key of ['size', 'keys', 'panels'])
      await expect(open(app, key)).rejects.toThrow(`${key} cannot hold a window's bounds`);
  });

  test('a window comes back onto the screen, and junk is ignored', async ({ app }) => {
    const area = await app.evaluate(({ screen }) => screen.getPrimaryDisplay().workArea);
    const restored = async (saved) => {
      await setInMain(app, 'anything', saved);
      return open(app, 'anything');
    };
    expect(await restored({ ...PLACE, x: 90_000, y: -5000 })).toEqual({
      ...PLACE,
      x: area.x + area.width - 700,
      y: area.y,
    });
    expect(await restored({ ...PLACE, width: 50_000 })).toEqual({ ...PLACE, x: area.x, width: area.width });
    for (const junk of ['wide', [1], { ...PLACE, width: -1 }, { ...PLACE, height: 1e99 }, { width: '700' }])
      expect(await restored(junk)).toEqual({ x: 300, y: 200, width: 300, height: 200 });
  });

  test('nothing is saved where it is locked, once stopped, or once the store is closed', async ({ app }) => {
    await app.evaluate((_, anything) => setPolicy({ anything, group: { width: 640 } }), PLACE);
    expect(await open(app, 'anything')).toEqual(PLACE);
    await moveAndClose(app, { ...PLACE, x: 1 });
    await open(app, 'group');
    await moveAndClose(app, PLACE);
    await open(app, 'object');
    await app.evaluate(() => globalThis.stopRemembering());
    await moveAndClose(app, PLACE);
    expect(await app.evaluate(() => config.snapshot)).toMatchObject({
      anything: PLACE,
      group: { ...PLACE, width: 640 },
    });
    await valueInMain(app, 'object').toEqual({});
    await open(app, 'object');
    await app.evaluate(() => config.close());
    await moveAndClose(app, PLACE);
  });

  /** Runs `use` on a display of its own with a window manager, without which nothing is maximised or minimised. */
  async function withWindowManager(use) {
    const { DISPLAY } = process.env;
    try {
      await withOwnDisplay(async () => {
        // It ends with its display.
        spawn('openbox', { stdio: 'ignore' });
        await expect.poll(() => spawnSync('xdotool', ['get_num_desktops']).status).toBe(0);
        await use();
      });
    } finally {
      process.env.DISPLAY = DISPLAY;
    }
  }

  // Under a window manager, Electron 25 sets a window's place by its frame and reads it by its content.
  test('@modern maximised and full screen come back when the window is shown', async ({ start, home }) => {
    test.skip(hasDisplay, 'It brings its own display');
    await withWindowManager(async () => {
      const app = await start(probeFolder, { env: { PROBE_DIR: home } });
      const saved = () => valueInMain(app, 'bounds');
      const act = (method, ...args) => app.evaluate((_, [method, args]) => win[method](...args), [method, args]);
      const is = (state) => expect.poll(() => act(`is${state}`));
      await app.evaluate(({ app }) => app.whenReady());
      await app.evaluate((_, place) => void config.addKey('bounds', setting(place)), PLACE);
      await open(app, 'bounds');
      await act('show');
      await is('Focused').toBe(true);
      await expect.poll(() => act('getBounds')).toEqual(PLACE);
      // As a person would, by the title bar.
      xdotool('mousemove', PLACE.x + 200, PLACE.y - 8, 'click', '--repeat', '2', '1');
      await saved().toEqual({ ...PLACE, maximized: true, fullScreen: false });
      await act('minimize');
      await is('Minimized').toBe(true);
      await close(app);
      await saved().toEqual({ ...PLACE, maximized: true, fullScreen: false });

      await open(app, 'bounds');
      await is('Visible').toBe(false);
      await close(app);
      await open(app, 'bounds');
      await act('show');
      await is('Maximized').toBe(true);
      await close(app);
      await saved().toEqual({ ...PLACE, maximized: true, fullScreen: false });
      await open(app, 'bounds');
      await act('show');
      await is('Maximized').toBe(true);
      await act('unmaximize');
      await saved().toEqual({ ...PLACE, maximized: false, fullScreen: false });

      await act('setFullScreen', true);
      await saved().toEqual({ ...PLACE, maximized: false, fullScreen: true });
      await act('destroy');
      await open(app, 'bounds');
      await act('show');
      await is('FullScreen').toBe(true);
      await app.close();
    });
  });
});

test('@linux the demo has a View menu, and a shortcut that is bound before the app is ready', async ({ start }) => {
  const app = await start(demoFolder, { env: { NOTES_SHORTCUTS__SHOW_NOTES: 'Control+Alt+N' } });
  const page = await app.firstWindow();
  const note = page.getByRole('textbox', { name: 'Note' });
  await expect(note).toHaveAttribute('wrap', 'soft');
  await focusWindow(app);
  press('alt+z');
  await expect(note).toHaveAttribute('wrap', 'off');
  await app.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById('theme').submenu.items.at(-1).click());
  await expect(page.locator('html')).toHaveCSS('background-color', 'rgb(31, 32, 36)');
  await app.evaluate(({ BrowserWindow }) => BrowserWindow.fromId(1).hide());
  press('ctrl+alt+n');
  await inMain(app, ({ BrowserWindow }) => BrowserWindow.fromId(1).isVisible()).toBe(true);
});
