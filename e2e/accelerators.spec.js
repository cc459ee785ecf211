import { execFileSync } from 'node:child_process';
import { hasDisplay } from '../scripts/run.mjs';
import { windowsOnScreen } from './support/desktop.js';
import { test } from './support/form.js';
import { expect, setInMain, valueInMain } from './support/index.js';

test.use({ declaration: 'fit-controls.cjs' });

const run = (command, ...args) => execFileSync(command, args, { encoding: 'utf8' });

/** By layout: what xdotool presses, where a number is a key's place, and what is recorded, or null for a refusal. */
const PRESSES = {
  us: [
    ['ctrl+shift+21', 'CommandOrControl+Shift+='],
    ['ctrl+86', 'CommandOrControl+numadd'],
    ['ctrl+KP_5', 'CommandOrControl+num5'],
    ['XF86AudioRaiseVolume', 'VolumeUp'],
    ['alt+space', 'Alt+Space'],
    ['super+Prior', 'Super+PageUp'],
    ['ctrl+Pause', null],
  ],
  'us(dvorak)': [
    ['ctrl+24', "CommandOrControl+'"],
    ['ctrl+53', 'CommandOrControl+Q'],
  ],
  de: [
    ['alt+29', 'Alt+Z'],
    ['ctrl+61', 'CommandOrControl+-'],
    ['alt+shift+16', 'Alt+Shift+7'],
    ['ctrl+shift+17', 'CommandOrControl+Shift+8'],
    ['ctrl+47', null],
    ['ctrl+108+24', null],
  ],
  fr: [['ctrl+11', 'CommandOrControl+2']],
  'ru,us': [['ctrl+45', 'CommandOrControl+K']],
};

for (const [layout, presses] of Object.entries(PRESSES)) {
  test(`@linux what is recorded on the layout ${layout} fires in a menu and globally`, async ({ app, form }) => {
    test.skip(hasDisplay, 'It would change the layout of a real desktop');
    const recorder = form.getByRole('button', { name: /^Save/ });
    const id = await app.evaluate(({ BrowserWindow }) =>
      String(BrowserWindow.getAllWindows()[0].getNativeWindowHandle().readUInt32LE()),
    );
    await expect.poll(() => windowsOnScreen('.')).toContain(id);
    const press = (keys) => run('xdotool', 'windowfocus', '--sync', id, 'key', keys);
    const fired = () => expect.poll(() => app.evaluate(() => globalThis.fired));
    try {
      // The server takes on the layout of xdotool's keyboard at its first press.
      press('shift');
      run('setxkbmap', layout);
      for (const [keys, accelerator] of presses) {
        await setInMain(app, 'save', '');
        await recorder.click();
        press(keys);
        if (!accelerator) {
          await expect(form.getByRole('alert')).toContainText('cannot be used in a shortcut');
          await form.keyboard.press('Escape');
          await expect(form.getByRole('alert')).toBeHidden();
          await valueInMain(app, 'save').toBe('');
          continue;
        }
        await valueInMain(app, 'save').toBe(accelerator);
        await form.getByRole('heading', { level: 2 }).first().click();
        await app.evaluate(({ BrowserWindow, Menu }, accelerator) => {
          const submenu = [{ label: 'Save', accelerator, click: () => (globalThis.fired = `menu ${accelerator}`) }];
          BrowserWindow.getAllWindows()[0].setMenu(Menu.buildFromTemplate([{ label: '1', submenu }]));
        }, accelerator);
        press(keys);
        await fired().toBe(`menu ${accelerator}`);
        await app.evaluate(({ BrowserWindow, globalShortcut }, accelerator) => {
          BrowserWindow.getAllWindows()[0].removeMenu();
          globalShortcut.register(accelerator, () => (globalThis.fired = `global ${accelerator}`));
        }, accelerator);
        press(keys);
        await fired().toBe(`global ${accelerator}`);
        await app.evaluate(({ globalShortcut }) => globalShortcut.unregisterAll());
      }
    } finally {
      run('setxkbmap', 'us');
    }
  });
}
