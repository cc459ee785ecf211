import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { windowOpenedBy } from '../scripts/launch.mjs';
// eslint-disable-next-line no-restricted-imports -- every text must be replaced, and no entry point lists them
import { ENGLISH } from '../src/ui/strings.ts';
import { answerFileDialog } from './support/desktop.js';
import { openForm, test } from './support/form.js';
import { expect, setInMain } from './support/index.js';

test.use({ declaration: 'greek.cjs' });

/** Each text is its name and its parameters: `<notAtMost Size 72 100>`. */
const strings = Object.fromEntries(
  Object.entries(ENGLISH).map(([name, text]) => [name, `<${[name, ...(text.match(/\{\w+\}/g) ?? [])].join(' ')}>`]),
);
const at = (file, problem) => `<placed <problemAt ${file} 1> ${problem}>`;
const rowOf = (form, key) => form.locator(`prefdict-row[data-key="${key}"]`);

async function enter(form, key, text) {
  const field = rowOf(form, key).locator('input:not([type=range]), textarea').first();
  await field.fill(text);
  await field.press('Control+Enter');
}

async function writeSettings(app, home, text) {
  writeFileSync(join(home, 'form.json'), text);
  await app.evaluate(() => globalThis.config.reload());
}

const REFUSALS = [
  ['size', '100', '<notBetween Μέγεθος 8 72 100>'],
  ['ratio', '0', '<notAbove Λόγος 0 0>'],
  ['code', '1', '<wrongFormat Κωδικός>'],
  ['site', '1', '<notUrl Ιστότοπος>'],
  ['mail', '1', '<notEmail Ταχυδρομείο>'],
  ['nick', '1', '<tooShort Ψευδώνυμο 3>'],
  ['owner', '12', '<refusedBecause Κάτοχος πολύ μακρύ>'],
  ['host', '1', '<refusedBecause Κόμβος πιασμένο>'],
  ['filter', '(', '<refused Φίλτρο>'],
  ['data', '{', '<notJson Δεδομένα <jsonAdvice>>'],
  ['data', '{"ω": 1}', '<unknownField Δεδομένα ω>'],
];

const FAULTS = [
  ['{"size": true}', '<notNumber Μέγεθος>'],
  ['{"size": "1,5"}', '<commaInNumber Μέγεθος>'],
  ['{"size": 12345678901234567891}', '<tooManyDigits Μέγεθος>'],
  ['{"size": 9, "size": 10}', '<givenTwice Μέγεθος>'],
  ['{"theme": "x"}', '<notAmong Θέμα Φως, Σκότος>'],
  ['{"servers": [{}, {"port": 0}]}', '<notBetween <part <item Διακομιστές 2> Θύρα> 1 99 0>'],
  ['{"host": "x"}', '<refusedBecause Κόμβος πιασμένο>'],
  ['{"fixed": 2}', '<isReadonly Σταθερό>'],
  ['{"site": "C:\\temp"}', '<backslash>'],
  ['{"size": 9 "theme": "dark"}', '<badSyntax>'],
  ['{"site": “a”}', '<curlyQuotes>'],
  ['<<<<<<< ours\n{}', '<mergeConflict>'],
  ['', '<fileEmpty>'],
];

test('a refusal is in the form’s words, and the app’s', async ({ app }) => {
  const form = await openForm(app, { strings });
  for (const [key, text, expected] of REFUSALS) {
    await enter(form, key, text);
    await expect(rowOf(form, key).getByRole('alert')).toHaveText(expected);
  }
  await app.evaluate(() => globalThis.config.close());
  await enter(form, 'size', '9');
  await expect(rowOf(form, 'size').getByRole('alert')).toHaveText(/^<(isClosed|disconnected)>$/);
});

test('so is a problem, in the banner and on its row', async ({ app, home }) => {
  const form = await openForm(app, { strings });
  const listed = form.locator('.banner li');
  await writeSettings(app, home, '{"theme": "x", "themee": 1}');
  const theme = at('form.json', '<notAmong Θέμα Φως, Σκότος>');
  await expect(listed).toHaveText([at('form.json', '<suggestion <unknownKey themee> theme>'), theme]);
  await expect(rowOf(form, 'theme').locator('.row-problems')).toHaveText(theme);
  for (const [text, expected] of FAULTS) {
    await writeSettings(app, home, text);
    await expect(listed.filter({ hasText: at('form.json', expected) })).toHaveCount(1);
    const rest = (await form.locator('.banner').innerText()).replace(/<\w+|form\.json/g, '');
    expect(rest).not.toMatch(/[a-z]/i);
  }
  rmSync(join(home, 'form.json'));
  mkdirSync(join(home, 'form.json'));
  await setInMain(app, 'size', 20);
  await expect(listed.filter({ hasText: '<placed form.json <cannotRead>>' })).toHaveCount(2);
});

test('so is an import that fails', async ({ app, home }) => {
  const form = await openForm(app, { strings });
  const path = join(home, 'other.json');
  for (const [text, expected] of [
    ['{"size": 9 "theme": "dark"}', at('other.json', '<badSyntax>')],
    ['{"size": "1,5"}', '<commaInNumber Μέγεθος>'],
    ['{"servers": [{"port": 0}]}', '<notBetween <part <item Διακομιστές 1> Θύρα> 1 99 0>'],
  ]) {
    writeFileSync(path, text);
    await form.getByRole('button', { name: '<import>' }).click();
    await answerFileDialog('<importFile>', path);
    await expect(form.getByRole('dialog').locator('[role=alert], li')).toHaveText(expected);
    await form.keyboard.press('Escape');
  }
});

test('in English, a parser’s explanation shows', async ({ app, home, form }) => {
  await writeSettings(app, home, '{"size": 9 "theme": "dark"}');
  await expect(form.locator('.banner li').first()).toHaveText('form.json, line 1: a comma is missing before this');
});

test('the app’s reasons, titles, labels and failures are translated, once', async ({ app, home }) => {
  const form = await windowOpenedBy(app, () =>
    app.evaluate((_, strings) => {
      const buttons = [{ title: 'Κουμπί', label: 'Τρέξε', run: () => Promise.reject(new Error('χάλασε')) }];
      void globalThis.openSettingsWindow(globalThis.config, { strings, buttons, translate: (text) => `«${text}»` });
    }, strings),
  );
  await enter(form, 'owner', '12');
  await expect(rowOf(form, 'owner').getByRole('alert')).toHaveText('<refusedBecause «Κάτοχος» «πολύ μακρύ»>');
  await writeSettings(app, home, '{"theme": "x"}');
  await expect(form.locator('.banner li')).toHaveText(at('form.json', '<notAmong «Θέμα» «Φως», «Σκότος»>'));
  await form.getByText('«Τρέξε»').click();
  await expect(form.getByText('«χάλασε»', { exact: true })).toBeVisible();
});
