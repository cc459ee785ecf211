// A user who tries again, takes something back, or leaves in the middle.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { windowOpenedBy } from '../scripts/launch.mjs';
import { answerFileDialog } from './support/desktop.js';
import { openForm, test } from './support/form.js';
import { expect, valueInMain } from './support/index.js';

test.use({ declaration: 'second-thoughts.cjs' });

const field = (form, role, name) => form.getByRole(role, { name, exact: true });
const undo = (form) => form.keyboard.press('ControlOrMeta+z');

test('typed text is applied when the parent of the window closes', async ({ app }) => {
  const form = await windowOpenedBy(app, () =>
    app.evaluate(async ({ app, BrowserWindow }) => {
      await app.whenReady();
      app.on('window-all-closed', () => {});
      globalThis.owner = new BrowserWindow().once('close', (event) => event.preventDefault());
      globalThis.child = await globalThis.openSettingsWindow(globalThis.config, { parent: globalThis.owner });
    }),
  );
  await field(form, 'textbox', 'Nickname').fill('Ada');
  await app.evaluate(() => globalThis.owner.close());
  await expect.poll(() => app.evaluate(() => globalThis.child.getParentWindow() === globalThis.owner)).toBe(true);
  await app.evaluate(() => globalThis.owner.close());
  await expect.poll(() => form.isClosed()).toBe(true);
  await valueInMain(app, 'nickname').toBe('Ada');
});

test('a window that is closed and at once opened again is a new one, with its new title', async ({ app }) => {
  await openForm(app);
  const title = await app.evaluate(async ({ BrowserWindow }) => {
    BrowserWindow.getAllWindows()[0].close();
    return (await globalThis.openSettingsWindow(globalThis.config, { strings: { title: 'Einstellungen' } })).getTitle();
  });
  expect(title).toBe('Einstellungen');
  await expect.poll(() => app.windows().length).toBe(1);
});

test('undo in the search takes back the query before it changes a setting', async ({ app, form }) => {
  await field(form, 'switch', 'Muted').click();
  await form.getByRole('searchbox').fill('nick');
  await undo(form);
  await expect(form.getByRole('searchbox')).toHaveValue('');
  await expect(field(form, 'switch', 'Muted')).toBeChecked();
  await undo(form);
  await valueInMain(app, 'muted').toBe(false);
});

test('typing after a pick starts a new search, and a choice typed in full outlives the window', async ({
  app,
  form,
}) => {
  await app.evaluate(({ app }) => void app.on('window-all-closed', () => {}));
  const city = field(form, 'combobox', 'City');
  await city.fill('par');
  await city.press('Enter');
  await expect(city).toHaveValue('Paris');
  await form.keyboard.type('rome');
  await expect(city).toHaveValue('rome');
  await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await valueInMain(app, 'city').toBe('Rome');
});

test("@linux an import's preview tells such settings apart, and skips passwords", async ({ form, home }) => {
  const values = { radio: { enabled: true }, password: 'swordfish', accounts: [{ user: 'a', password: 'swordfish' }] };
  writeFileSync(join(home, 'other.json'), JSON.stringify(values));
  await field(form, 'button', 'Import…').click();
  await answerFileDialog('Import Settings', join(home, 'other.json'));
  await expect(form.getByRole('rowheader')).toHaveCount(2);
  await expect(form.getByText('is never imported')).toHaveCount(2);
  await expect(field(form, 'rowheader', 'Radio, Enabled')).toBeVisible();
  await expect(form.getByRole('dialog')).not.toContainText('swordfish');
});
