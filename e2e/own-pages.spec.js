// Which pages count as the app's own. The tests take turns in one app, which each moves to a folder of its own.
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createPackage } from '@electron/asar';
import { expect, probeFolder, test } from './support/index.js';

function write(folder, ...names) {
  for (const name of names) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), '{}');
  }
}

/** Electron's own launcher does this for a folder or an archive, and for the folder of a script. */
const startFrom = (app, path) => app.evaluate(({ app }, path) => app.setAppPath(path), path);
const serve = (app, origins) =>
  app.evaluate((_, origins) => void globalThis.serveSettings(globalThis.config, { origins }), origins);

/** For each file or URL in turn: `connected`, or the refusal. `before` is code that the page runs first. */
const answersTo = (app, pages, { before = '', name = 'probe' } = {}) =>
  app.evaluate(
    async ({ app, BrowserWindow }, [pages, code]) => {
      await app.whenReady();
      const { webContents } = new BrowserWindow({ webPreferences: { preload: globalThis.preloadPath } });
      const answers = [];
      for (const page of pages) {
        await (/^\w{2,}:/.test(page) ? webContents.loadURL(page) : webContents.loadFile(page));
        answers.push(JSON.parse(await webContents.executeJavaScript(code)).error?.message ?? 'connected');
      }
      return answers;
    },
    [pages, `${before}; prefdict.connect('${name}', () => {}).snapshot`],
  );

async function expectOwn(app, own, foreign, options) {
  const pages = [...own, ...foreign];
  const answers = await answersTo(app, pages, options);
  expect(pages.filter((_, at) => answers[at] === 'connected')).toEqual(own);
}

test.afterEach(({ app }) => startFrom(app, probeFolder));

test('@electron25 @linux a file is inside the app or not, however the app was reached', async ({ app, home }) => {
  const [folder, link] = [join(home, 'Zoë 100% #1'), join(home, 'link')];
  const page = 'out/renderer/index.html';
  const foreign = [join(home, 'Downloads/saved.html'), `${folder}-old/index.html`];
  write(folder, 'package.json', 'out/main/index.js', page);
  write('/', ...foreign);
  symlinkSync(folder, link);
  // It would run the scripts that lie beside the link.
  foreign.push(join(home, 'Downloads/index.html'));
  symlinkSync(join(folder, page), foreign.at(-1));
  const own = [join(folder, page), join(link, page), `${pathToFileURL(join(folder, page))}?a=/b#/c`];
  for (const start of [folder, link, join(folder, 'out/main')]) {
    await startFrom(app, start);
    await expectOwn(app, own, foreign);
  }
});

test('an archive counts with what was unpacked from it, and not with its neighbours', async ({ app, home }) => {
  write(home, 'source/package.json', 'source/index.html', 'source/big/index.html', 'beside.html');
  await createPackage(join(home, 'source'), join(home, 'app.asar'));
  write(home, 'app.asar.unpacked/index.html');
  await startFrom(app, join(home, 'app.asar'));
  const own = ['app.asar/index.html', 'app.asar/big/index.html', 'app.asar.unpacked/index.html'];
  await expectOwn(
    app,
    own.map((name) => join(home, name)),
    [join(home, 'beside.html')],
  );
});

test('@linux the home folder is never the app, even with a package.json', async ({ app, home }) => {
  write(home, 'package.json', 'index.html', 'try/index.html', 'Downloads/saved.html');
  const [top, inTry, saved] = ['index.html', 'try/index.html', 'Downloads/saved.html'].map((name) => join(home, name));
  await app.evaluate((_, home) => void (process.env.HOME = home), home);
  await startFrom(app, join(home, 'try'));
  await expectOwn(app, [inTry], [top, saved]);
  await startFrom(app, home);
  await expectOwn(app, [top], [inTry, saved]);
});

test('@electron25 a page is judged by where it was loaded from, whatever a router makes of its address', async ({
  app,
  home,
}) => {
  write(home, 'saved.html');
  const own = join(probeFolder, 'page.html');
  const moveTo = (url) => ({ before: `history.pushState(null, '', ${JSON.stringify(url)})` });
  await expectOwn(app, [own], [], moveTo('/settings'));
  await expectOwn(app, [], [join(home, 'saved.html')], moveTo(pathToFileURL(own)));
});

test('@electron25 origins adds schemes, sites and folders, and a refusal says so', async ({ app, home }) => {
  let log = '';
  app.process().stderr.on('data', (data) => (log += data));
  const server = createServer((_, response) => response.end('<p>hello')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  // The server answers for every site.
  await app.evaluate(async ({ app, protocol, session }, port) => {
    await app.whenReady();
    for (const scheme of ['app', 'other']) protocol.handle(scheme, () => new Response('<p>hello'));
    await session.defaultSession.setProxy({ proxyRules: `127.0.0.1:${port}` });
  }, server.address().port);
  const files = ['plug ins/a/index.html', 'themes/index.html', 'themes2/index.html'];
  write(home, ...files);
  const [plugin, theme, stranger] = files.map((name) => join(home, name));
  const [bundle, upload, other] = ['app://bundle/index.html', 'app://uploads/a.html', 'other://any/a.html'];

  const step = "serveSettings(config, { origins: ['app://bundle'] })";
  const [refusal] = await answersTo(app, [bundle]);
  expect(refusal).toContain(step);
  await expect.poll(() => log).toContain(step);
  expect(await answersTo(app, [bundle], { name: 'absent' })).toEqual([refusal.replace('probe', 'absent')]);

  const folders = [pathToFileURL(join(home, 'plug ins')).href, join(home, 'themes')];
  await serve(app, ['app://bundle', 'other:', 'http://site.test', ...folders]);
  const own = [bundle, other, 'http://site.test/a', plugin, theme, join(probeFolder, 'page.html')];
  await expectOwn(app, own, [upload, 'http://site.test:81/', 'http://site.test.other.test/', stranger]);

  await app.evaluate(() => {
    const allow = (_frame, own) => (own ? 'none' : 'read');
    globalThis.serveSettings(globalThis.config, { origins: ['app://'], allow });
  });
  await expectOwn(app, [other], [bundle, upload]);
  await app.evaluate(({ session }) => session.defaultSession.setProxy({ mode: 'direct' }));
  server.close().closeAllConnections();
});
