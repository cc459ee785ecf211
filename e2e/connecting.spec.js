// Who can reach the settings, and what becomes of a connection when its store or its page is replaced.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { electronArgs, HANG_MS, windowOpenedBy } from '../scripts/launch.mjs';
import { root } from '../scripts/run.mjs';
import { expect, openPage, probeFolder, setInMain, test, valueIn, valueInMain } from './support/index.js';

function bundle(contents, options) {
  const stdin = { contents, resolveDir: root };
  return buildSync({ stdin, bundle: true, tsconfigRaw: {}, ...options });
}

/** Gives main `nextProfile(values)`, which closes the store and opens one of the same name in another folder. */
const addProfiles = (app) =>
  app.evaluate(() => {
    let count = 0;
    globalThis.nextProfile = (values) => {
      void globalThis.config.close();
      const defaults = { size: 14, name: 'anonymous', extra: true };
      globalThis.config = new globalThis.ConfigDict('probe', { defaults, dir: `${process.env.PROBE_DIR}/${++count}` });
      globalThis.config.update(values);
      return globalThis.config;
    };
  });

for (const sandbox of [true, false]) {
  test(`@electron25 with sandbox ${sandbox}, a main without prefdict is an error, until it serves`, async ({
    start,
    home,
  }) => {
    const app = await start(join(probeFolder, '../unserved'));
    const page = await openPage(app, { sandbox });
    expect(await page.evaluate(() => globalThis.refusal)).toContain('main must call serveSettings');
    await app.evaluate(
      (_, [dir, pages]) => {
        const config = new (globalThis.load('prefdict').ConfigDict)('probe', { defaults: { size: 3 }, dir });
        globalThis.load('prefdict/main').serveSettings(config, { origins: [pages] });
      },
      [home, probeFolder],
    );
    await expect.poll(() => page.evaluate(() => globalThis.connectSettings('probe').get('size')).catch(String)).toBe(3);
    await page.reload();
    for (const each of [page, await openPage(app, { sandbox })])
      expect(await each.evaluate(() => globalThis.first.size)).toBe(3);
  });
}

test('@electron25 an app that a serving app starts does not take itself for served', async ({ app }) => {
  const printed = await app.evaluate(
    (_, [args, timeout]) =>
      new Promise((resolve) => {
        const { execFile } = globalThis.load('node:child_process');
        execFile(process.execPath, args, { timeout, killSignal: 'SIGKILL' }, (_error, stdout) => resolve(stdout));
      }),
    [electronArgs(join(probeFolder, '../started')), HANG_MS],
  );
  expect(printed.match(/main must call serveSettings/g)).toHaveLength(2);
});

test("a wrong name lists the served ones in main's log, and not in the page", async ({ app }) => {
  let log = '';
  app.process().stderr.on('data', (data) => (log += data));
  const page = await openPage(app);
  const ask = () => page.evaluate(() => globalThis.connectSettings('prob')).catch(({ message }) => message);
  expect(await ask()).not.toContain('probe');
  await expect.poll(() => log).toContain('asked for the settings "prob". Served: "probe"');
  await app.evaluate(() => globalThis.stopServing());
  await ask();
  await expect.poll(() => log).toContain('Nothing is served');
});

test('windows follow a name to another store, also after a gap, where allow lets them', async ({ app }) => {
  await addProfiles(app);
  const page = await openPage(app);
  await page.evaluate(() => {
    globalThis.heard = [];
    globalThis.settings.subscribe(({ changes }) => globalThis.heard.push(...changes.map(({ key }) => key)));
  });
  await app.evaluate(() => void (globalThis.stop = globalThis.serveSettings(globalThis.nextProfile({ size: 20 }))));
  await valueIn(page, 'size').toBe(20);
  expect(await page.evaluate(() => globalThis.settings.snapshot)).toEqual({ size: 20, name: 'anonymous', extra: true });
  const heard = await page.evaluate(() => globalThis.heard);
  expect([heard.includes('size'), heard.includes('name')]).toEqual([true, false]);
  await app.evaluate(() => globalThis.stopServing());
  const write = () => page.evaluate(() => globalThis.settings.set('name', 'page'));
  await write();
  await valueInMain(app, 'name').toBe('page');

  await app.evaluate(() => globalThis.stop());
  await expect(write()).rejects.toThrow('no longer served');
  await app.evaluate(
    () => void globalThis.serveSettings(globalThis.nextProfile({ size: 30 }), { allow: () => 'none' }),
  );
  await expect(write()).rejects.toThrow('no longer served');
  await valueIn(page, 'size').toBe(20);
  await app.evaluate(() => void globalThis.serveSettings(globalThis.config, { allow: () => 'read' }));
  await valueIn(page, 'size').toBe(30);
  await expect(write()).rejects.toThrow('may not change name');
});

test('@alone a write on its way to one store does not land in the next', async ({ app }) => {
  await addProfiles(app);
  const page = await openPage(app);
  await app.evaluate(({ ipcMain }) => {
    ipcMain.prependOnceListener('prefdict:message', () =>
      globalThis.serveSettings(globalThis.nextProfile({ size: 20 })),
    );
  });
  const outcome = await page.evaluate(() => globalThis.settings.set('name', 'old').catch(({ code }) => code));
  expect(outcome).toBe('disconnected');
  await page.evaluate(() => globalThis.settings.set('extra', false));
  const expected = { size: 20, name: 'anonymous', extra: false };
  expect(await app.evaluate(() => globalThis.config.snapshot)).toEqual(expected);
  expect(await page.evaluate(() => globalThis.settings.snapshot)).toEqual(expected);
});

test('the settings window follows too, and brings nothing of the old store', async ({ app }) => {
  await addProfiles(app);
  const open = () => app.evaluate(async () => (await globalThis.openSettingsWindow(globalThis.config)).id);
  const page = await windowOpenedBy(app, open);
  const id = await open();
  const name = page.getByLabel('Name', { exact: true });
  await name.fill('half typed');
  await app.evaluate(() => void globalThis.serveSettings(globalThis.nextProfile({ name: 'work' })));
  await expect(name).toHaveValue('work');
  await valueInMain(app, 'name').toBe('work');
  await name.fill('typed');
  await page.keyboard.press('Enter');
  await valueInMain(app, 'name').toBe('typed');
  expect(await open()).toBe(id);
});

const USE = `
  import { contextBridge } from 'electron';
  import { connectSettings } from 'prefdict/renderer';
  const settings = connectSettings('probe');
  contextBridge.exposeInMainWorld('own', { size: () => settings.get('size'), rename: (to) => settings.set('name', to) });`;

for (const [how, platform, code, isExposed] of [
  [
    'with exposeSettings',
    'browser',
    `${USE} import { exposeSettings } from 'prefdict/preload'; exposeSettings();`,
    true,
  ],
  ['that only imports prefdict/preload', 'browser', `import 'prefdict/preload'; ${USE}`, false],
  ['that is built for Node', 'node', USE, false],
]) {
  test(`connectSettings works in a sandboxed preload ${how}`, async ({ app, home }) => {
    const preload = join(home, 'preload.cjs');
    bundle(code, { platform, external: ['electron'], outfile: preload });
    const page = await openPage(app, { preload });
    await setInMain(app, 'size', 20);
    await expect.poll(() => page.evaluate(() => globalThis.own.size())).toBe(20);
    await page.evaluate(() => globalThis.own.rename('preload'));
    await valueInMain(app, 'name').toBe('preload');
    expect(await page.evaluate(() => ['prefdict' in globalThis, 'settings' in globalThis])).toEqual([
      isExposed,
      isExposed,
    ]);
  });
}

const CONNECT = `import { contextBridge } from 'electron';
  import { connectSettings } from 'prefdict/renderer';
  contextBridge.exposeInMainWorld('size', () => connectSettings('probe').get('size'));`;

for (const [how, platform, format] of [
  ['built for browsers', 'browser', 'cjs'],
  ['bundled as an ES module @modern', 'node', 'esm'],
]) {
  test(`a preload is told which import it lacks, and works with it, if ${how}`, async ({ app, home }) => {
    async function sizeWith(code, name) {
      const preload = join(home, `${name}.${format === 'esm' ? 'mjs' : 'cjs'}`);
      bundle(code, { platform, format, external: ['electron'], outfile: preload });
      const page = await openPage(app, { preload, sandbox: format !== 'esm' });
      await page.waitForFunction(() => globalThis.size);
      return page.evaluate(() => globalThis.size());
    }
    expect(await sizeWith(`import 'prefdict/preload'; ${CONNECT}`, 'with')).toBe(14);
    await expect(sizeWith(CONNECT, 'without')).rejects.toThrow("import 'prefdict/preload' first");
  });
}

test('@electron25 a write in pagehide counts, on navigation, reload and close', async ({ app }) => {
  const server = createServer((_, response) => response.end('<p>hello')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const ways = {
    reload: (contents) => contents.reload(),
    'same site': (contents) => contents.loadURL(`${contents.getURL()}?next`),
    'another site': (contents, url) => contents.loadURL(url),
    'foreign page': (contents) => contents.loadURL('data:text/html,foreign'),
    close: (_contents, _url, window) => window.close(),
  };
  await openPage(app);
  for (const [way, leave] of Object.entries(ways)) {
    const page = await openPage(app);
    await page.evaluate((way) => {
      addEventListener('pagehide', () => {
        // Long enough for a page in another process to have taken this one's place.
        for (const until = Date.now() + 100; Date.now() < until;);
        globalThis.settings.set('name', way);
      });
    }, way);
    await app.evaluate(
      ({ BrowserWindow }, [leave, url]) => {
        const window = BrowserWindow.getAllWindows().sort((a, b) => b.id - a.id)[0];
        void (0, eval)(leave)(window.webContents, url, window);
      },
      [String(leave), `http://127.0.0.1:${server.address().port}/`],
    );
    await valueInMain(app, 'name').toBe(way);
  }
  server.close().closeAllConnections();
});

test("the next page cannot use its predecessor's link", async ({ app }) => {
  for (const url of ['data:text/html,foreign', 'reload']) {
    const page = await openPage(app, { preload: 'raw-preload.cjs' });
    await page.evaluate(() => globalThis.raw.sendSync('prefdict:open', 'probe', 'id'));
    await (url === 'reload' ? page.reload() : page.goto(url));
    await page.evaluate(() => {
      const write = { id: 1, op: 'write', set: [['size', 9]], reset: [], onlyChanges: false };
      globalThis.raw.send('prefdict:message', 'id', JSON.stringify(write));
      // Answered only after the write has been seen.
      globalThis.raw.sendSync('prefdict:open');
    });
    expect(await app.evaluate(() => globalThis.config.diff())).toEqual({});
  }
});

test('@electron25 a utility process is served beside its own messages, until it exits', async ({ app }) => {
  const outcome = await app.evaluate(
    async ({ app, utilityProcess }, script) => {
      await app.whenReady();
      const { config, load } = globalThis;
      const child = utilityProcess.fork(script);
      const next = (name) => new Promise((resolve) => child.on('message', (data) => data[name] && resolve(data[name])));
      // Late, so that its first request has gone unheard.
      await next('started');
      await new Promise((resolve) => setTimeout(resolve, 200));
      let asks = 0;
      load('prefdict/bridge').servePort(config, child, { allow: () => (asks++, 'write') });
      for (const own of ['hello', null, '{"seq":2}', { please: 'double' }]) child.postMessage(own);
      const refusal = await next('refusal');
      const size = config.get('size');
      await new Promise((resolve) => child.once('exit', resolve).kill());
      asks = 0;
      config.set('size', 9);
      return { refusal, size, asks };
    },
    join(probeFolder, 'utility.cjs'),
  );
  expect(outcome).toEqual({ refusal: 'port cannot be 80: in use', size: 28, asks: 0 });
});

test('a web Worker is served, from a bundle that needs no Electron', async ({ app }) => {
  const text = (code) => bundle(code, { write: false }).outputFiles[0].text;
  const worker = text(`
    import { connectPort } from 'prefdict/bridge';
    postMessage({ own: true });
    connectPort(self).then((settings) => settings.set('size', settings.get('size') + 1));`);
  const script = text(`
    import { CheckedDict } from 'prefdict';
    import { servePort } from 'prefdict/bridge';
    import 'prefdict/renderer';
    globalThis.settings = new CheckedDict({ defaults: { size: 1 } });
    servePort(settings, new Worker(URL.createObjectURL(new Blob([${JSON.stringify(worker)}]))));`);
  const page = await openPage(app);
  await page.goto('data:text/html,plain');
  await page.evaluate(script);
  await valueIn(page, 'size').toBe(2);
});
