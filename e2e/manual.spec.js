// Runs the manual's examples that need Electron. test/docs.test.js runs the others.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installInto } from '../scripts/tarball.mjs';
import { buildExample, manualExamples } from '../test/support/examples.js';
import { expect, test } from './support/index.js';
import { withKeyring } from './support/keyring.js';

const examplesFor = (place) => manualExamples().filter((example) => example.place === place);
const EXTERNAL = { packages: 'external' };

/** They share one app, so each gets store names of its own, and hands over what it does once the app is ready. */
function inSharedMain({ id, code }) {
  const named = code.replace(/'(notes|my-app)(?=['.])/g, `'$1-${id}`);
  return { code: named.replace(/^app\.whenReady\(\)/m, `globalThis.started['${id}'] = $&`) };
}

function writeApp(folder) {
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const mains = examplesFor('main');
  for (const each of mains) buildExample(inSharedMain(each), join(folder, `${each.id}.mjs`), EXTERNAL);
  for (const each of examplesFor('page')) {
    buildExample(each, join(folder, `${each.id}.js`), { platform: 'browser' });
    write(`${each.id}.html`, `<main></main><script type="module" src="${each.id}.js"></script>`);
  }
  const [[preload], [utility]] = [examplesFor('preload'), examplesFor('utility')];
  buildExample(preload, join(folder, 'preload.cjs'), { format: 'cjs', platform: 'browser', external: ['electron'] });
  const reporting = `${utility.code} (await import('node:fs')).writeFileSync('connected', settings.get('theme'));`;
  buildExample({ code: reporting }, join(folder, 'indexer.js'), EXTERNAL);
  for (const page of ['empty.html', 'index.html']) write(page, '<p></p>');
  write('package.json', JSON.stringify({ name: 'manual', type: 'module', main: 'main.mjs' }));
  const main = `
    import { app, BrowserWindow } from 'electron';
    import { ConfigDict } from 'prefdict';
    import { preloadPath, serveSettings } from 'prefdict/main';
    import { defaults } from './settings.js';
    process.chdir(app.getAppPath());
    serveSettings(new ConfigDict('notes', { defaults }));
    const open = (page, preload = preloadPath) => new BrowserWindow({ webPreferences: { preload } }).loadFile(page);
    Object.assign(globalThis, { started: {}, open });
    for (const id of ${JSON.stringify(mains.map(({ id }) => id))}) await import(process.cwd() + '/' + id + '.mjs');`;
  buildExample({ code: main }, join(folder, 'main.mjs'), EXTERNAL);
}

test('@linux @modern the examples run in an ES module main, a preload, pages and a utility process', async ({
  start,
  home,
}) => {
  const folder = join(home, 'app');
  mkdirSync(folder);
  installInto(folder);
  writeApp(folder);
  await withKeyring(home, async (env) => {
    const app = await start(folder, { env, args: ['--password-store=gnome-libsecret'] });
    const started = await app.evaluate(() =>
      Promise.all(Object.values(globalThis.started)).then(({ length }) => length),
    );
    expect(started).toBe(examplesFor('main').filter(({ code }) => code.includes('app.whenReady')).length);

    const opened = async (page, preload) => {
      await app.evaluate((_, args) => globalThis.open(...args), preload ? [page, preload] : [page]);
      await expect.poll(() => app.windows().some((each) => each.url().endsWith(page))).toBe(true);
      return app.windows().find((each) => each.url().endsWith(page));
    };
    const pages = {};
    for (const { id } of examplesFor('page')) pages[id] = await opened(`${id}.html`);
    const pageWith = (text) => pages[examplesFor('page').find(({ code }) => code.includes(text)).id];
    await pageWith('useField').getByRole('spinbutton').selectText();
    await pageWith('useField').keyboard.type('16');
    await expect(pageWith('prefdict-form').getByRole('spinbutton')).toHaveValue('16');
    const preloaded = await opened('empty.html', join(folder, 'preload.cjs'));
    await expect(preloaded.locator('html')).toHaveAttribute('data-theme', 'system');
    await expect.poll(() => existsSync(join(folder, 'connected'))).toBe(true);
    await app.close();
  });
});
