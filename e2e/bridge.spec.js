import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { electronArgs, HANG_MS, isolatedEnv, windowOpenedBy } from '../scripts/launch.mjs';
import { expect, openPage, probeFolder, setInMain, test, valueIn, valueInMain } from './support/index.js';

const savedIn = (home) => JSON.parse(readFileSync(join(home, 'settings.json'), 'utf8'));
const connect = (page) => page.evaluate(() => JSON.parse(globalThis.prefdict.connect('probe', () => {}).snapshot));

test('@electron25 a change goes from window to window, from main, and from the file', async ({ app, home }) => {
  const [a, b] = [await openPage(app), await openPage(app)];
  await a.evaluate(() => globalThis.settings.set('size', 20));
  await valueIn(b, 'size').toBe(20);
  await setInMain(app, 'name', 'main');
  for (const page of [a, b]) await valueIn(page, 'name').toBe('main');
  await app.evaluate(() => globalThis.config.flush());
  writeFileSync(join(home, 'settings.json'), '{ "size": 30 } // by hand');
  for (const page of [a, b]) await valueIn(page, 'size').toBe(30);
});

test('a refused value comes back with its reason', async ({ app }) => {
  const page = await openPage(app);
  const refusal = await page.evaluate(() =>
    globalThis.settings.set('port', 80).catch(({ code, key, message }) => [code, key, message]),
  );
  expect(refusal).toEqual(['invalid-value', 'port', 'port cannot be 80: in use']);
  await valueInMain(app, 'port').toBe(9100);
});

test('a late or reloaded page starts with the right values, and sees only the protocol', async ({ app }) => {
  await setInMain(app, 'size', 20);
  const page = await openPage(app);
  expect(await page.evaluate(() => [globalThis.first.size, Object.keys(globalThis.prefdict), typeof require])).toEqual([
    20,
    ['connect'],
    'undefined',
  ]);
  await setInMain(app, 'size', 21);
  await page.reload();
  expect(await page.evaluate(() => globalThis.first.size)).toBe(21);
  await setInMain(app, 'size', 22);
  await valueIn(page, 'size').toBe(22);
});

test('windows that race on one key end up agreeing with main', async ({ app }) => {
  const pages = [await openPage(app), await openPage(app), await openPage(app)];
  const race = async (who) => {
    for (let round = 0; round < 20; round++) {
      await Promise.all([1, 2, 3, 4, 5].map((n) => globalThis.settings.set('name', `${who}-${round}-${n}`)));
    }
  };
  await Promise.all(pages.map((page, who) => page.evaluate(race, who)));
  const winner = await app.evaluate(() => globalThis.config.get('name'));
  expect(winner).toMatch(/^\d-19-5$/);
  for (const page of pages) await valueIn(page, 'name').toBe(winner);
});

test('several stores are served at once, and an unserved name is an error', async ({ app }) => {
  await app.evaluate(() => {
    globalThis.serveSettings(
      new globalThis.ConfigDict('probe.other', { defaults: { size: 1 }, dir: process.env.PROBE_DIR }),
    );
  });
  const page = await openPage(app);
  await page.evaluate(() => globalThis.connectSettings('probe.other').set('size', 2));
  expect(
    await app.evaluate(() => ['probe', 'probe.other'].map((name) => globalThis.getConfig(name).get('size'))),
  ).toEqual([14, 2]);
  await expect(page.evaluate(() => globalThis.connectSettings('nope'))).rejects.toThrow('serveSettings');
  await app.evaluate(() => globalThis.stopServing());
  await expect(page.evaluate(() => globalThis.settings.set('size', 9))).rejects.toThrow('no longer served');
});

test('@alone @electron25 windows that reload, crash or close leave no connection behind', async ({ app }) => {
  // Each live connection asks about a key when it changes, so the asks count the connections.
  await app.evaluate(() => {
    globalThis.serveSettings(globalThis.config, { allow: () => () => (globalThis.asks++, 'write') });
  });
  const connections = () =>
    expect.poll(() =>
      app.evaluate(() => ((globalThis.asks = 0), globalThis.config.set('name', `${Math.random()}`), globalThis.asks)),
    );
  const [reloading, closing] = [await openPage(app), await openPage(app), await openPage(app)];
  for (let count = 0; count < 12; count++) await reloading.reload();
  await connections().toBe(3);
  await app.evaluate(({ BrowserWindow }) =>
    process.kill(BrowserWindow.fromId(3).webContents.getOSProcessId(), 'SIGKILL'),
  );
  await connections().toBe(2);
  await closing.close();
  await connections().toBe(1);
  await reloading.goto('about:blank');
  await connections().toBe(0);
});

test('a page cannot pile up connections, and those that it has go on working', async ({ app }) => {
  await app.evaluate(() => {
    globalThis.serveSettings(
      new globalThis.ConfigDict('probe.other', { defaults: { size: 1 }, dir: process.env.PROBE_DIR }),
    );
  });
  const page = await openPage(app);
  const accepted = await page.evaluate(
    () =>
      Array.from({ length: 200 }, () => JSON.parse(globalThis.prefdict.connect('probe', () => {}).snapshot)).filter(
        ({ error }) => !error,
      ).length,
  );
  expect(accepted).toBe(31);
  await setInMain(app, 'size', 20);
  await valueIn(page, 'size').toBe(20);
  expect(await page.evaluate(() => globalThis.connectSettings('probe.other').get('size'))).toBe(1);
  await page.reload();
  expect((await connect(page)).snapshot).toBe(true);
});

test("iframes share their page's limit, and one that goes gives its share back", async ({ app }) => {
  await app.evaluate(() => void globalThis.serveSettings(globalThis.config, { allow: () => 'read' }));
  const page = await openPage(app, { nodeIntegrationInSubFrames: true });
  const accepted = await page.evaluate(async () => {
    const fillFrame = async () => {
      const iframe = Object.assign(document.createElement('iframe'), { src: 'page.html' });
      await new Promise((resolve) => ((iframe.onload = resolve), document.body.append(iframe)));
      const connect = () => JSON.parse(iframe.contentWindow.prefdict.connect('probe', () => {}).snapshot);
      return Array.from({ length: 30 }, connect).filter(({ error }) => !error).length;
    };
    for (let count = 0; count < 33; count++) await fillFrame();
    const whenFull = await fillFrame();
    for (const iframe of document.querySelectorAll('iframe')) iframe.remove();
    return [whenFull, await fillFrame()];
  });
  expect(accepted).toEqual([0, 30]);
});

test('@alone @electron25 foreign frames are refused, and a development server is not', async ({ app }) => {
  const server = createServer((_, response) => response.end('<p>hello')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const page = await openPage(app, { nodeIntegrationInSubFrames: true });
  await page.evaluate(() =>
    document.body.append(Object.assign(document.createElement('iframe'), { src: 'page.html' })),
  );
  await expect
    .poll(() =>
      page
        .frames()[1]
        ?.evaluate(() => globalThis.refusal)
        .catch(() => {}),
    )
    .toContain('does not allow this frame');
  await page.goto('data:text/html,foreign');
  expect((await connect(page)).error.code).toBe('forbidden');
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  expect((await connect(page)).snapshot).toBe(true);
  // The same server, under a name that is not loopback.
  await app.evaluate(
    ({ session }, port) => session.defaultSession.setProxy({ proxyRules: `127.0.0.1:${port}` }),
    server.address().port,
  );
  await page.goto('http://site.test/');
  expect((await connect(page)).error.code).toBe('forbidden');
  server.close().closeAllConnections();
});

test('malformed and unconnected messages change nothing', async ({ app }) => {
  const page = await openPage(app, { preload: 'raw-preload.cjs' });
  const answers = await page.evaluate(() => {
    const { send, sendSync } = globalThis.raw;
    const write = (size) =>
      JSON.stringify({ id: 1, op: 'write', set: [['size', size]], reset: [], onlyChanges: false });
    send('prefdict:message', 'never opened', write(9));
    sendSync('prefdict:open', 'probe', 'id');
    for (const junk of [undefined, null, {}, '{', '[]', JSON.parse(write(9)), write(900)])
      send('prefdict:message', 'id', junk);
    return [[], [{}, {}], ['__proto__', 'x']].map((args) => JSON.parse(sendSync('prefdict:open', ...args)).error.code);
  });
  expect(answers).toEqual(['forbidden', 'forbidden', 'forbidden']);
  expect(await app.evaluate(() => globalThis.config.diff())).toEqual({});
});

for (const [how, script] of Object.entries({
  'app.quit': "app.whenReady().then(() => { config.set('size', 20); app.quit(); })",
  'app.exit': "app.whenReady().then(() => { config.set('size', 20); app.exit(); })",
  'process.exit': "app.whenReady().then(() => { config.set('size', 20); process.exit(); })",
  'app.quit before ready': "config.set('size', 20); app.quit()",
  'app.exit before ready': "config.set('size', 20); app.exit()",
  'process.exit before ready': "config.set('size', 20); process.exit()",
  'a change in will-quit': "app.on('will-quit', () => config.set('size', 20)); app.whenReady().then(() => app.quit())",
  // Windows tells each window, and then ends the process with no other event.
  ...Object.fromEntries(
    [
      ['a change before it', "config.set('size', 20);"],
      ["a change in the app's own handler", "window.on('session-end', () => config.set('size', 20));"],
    ].map(([when, change]) => [
      `logoff, with ${when}`,
      `app.whenReady().then(() => { const window = new (load('electron').BrowserWindow)(); ${change}
        window.emit('session-end'); process.kill(process.pid, 'SIGKILL'); })`,
    ]),
  ),
  ...(process.platform !== 'win32' && {
    'SIGTERM after an earlier save': `app.on('will-quit', () => config.set('size', 20));
      app.whenReady().then(() => setTimeout(() => { config.set('size', 9); config.flushSync(); process.kill(process.pid, 'SIGTERM'); }, 300))`,
  }),
})) {
  test(`@electron25 a change survives ${how}`, ({ home }) => {
    const env = { ...isolatedEnv(home), PROBE_DIR: home, PROBE_SCRIPT: script };
    const { error } = spawnSync(process.env.PREFDICT_ELECTRON_PATH, electronArgs(probeFolder), {
      env,
      timeout: HANG_MS,
    });
    // The timeout's own signal would make an app that hangs save after all.
    expect(error).toBeUndefined();
    expect(savedIn(home).size).toBe(20);
  });
}

test("@electron25 a window's last change survives the quit that its closing causes, and a restart", async ({
  start,
  home,
}) => {
  const env = { PROBE_DIR: home, PROBE_QUITS: '1' };
  const app = await start(probeFolder, { env });
  const page = await openPage(app);
  const exited = once(app.process(), 'exit');
  await page.evaluate(() => void setTimeout(() => (globalThis.settings.set('size', 33), window.close())));
  await exited;
  const again = await openPage(await start(probeFolder, { env }));
  expect(await again.evaluate(() => globalThis.first.size)).toBe(33);
});

test('@electron25 the settings window edits a value, and shows a refusal in place', async ({ app }) => {
  const page = await windowOpenedBy(app, () =>
    app.evaluate(() => void globalThis.openSettingsWindow(globalThis.config)),
  );
  await page.getByLabel('Name', { exact: true }).fill('typed');
  await page.keyboard.press('Enter');
  await valueInMain(app, 'name').toBe('typed');
  await page.getByRole('spinbutton', { name: 'Port' }).fill('80');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('alert')).toHaveText('Port cannot have this value: in use');
});
