const { createRequire } = require('node:module');
const { join } = require('node:path');
const { app, BrowserWindow, ipcMain } = require('electron');

// This folder has a package.json of its own, so prefdict is resolved from the project's root.
const load = createRequire(join(__dirname, '../../package.json'));
const { ConfigDict, setting } = load('prefdict');
const { openSettingsWindow, serveSettings } = load('prefdict/main');

const keys = JSON.parse(process.env.BENCH_KEYS);
const defaults = Object.fromEntries(
  keys.map((key) => [key, setting(0, { range: [0, 1e9], doc: `What ${key} is for.` })]),
);
const config = new ConfigDict('bench', { defaults });
config.update(Object.fromEntries(keys.map((key) => [key, 1])));
serveSettings(config);

const windows = [];
ipcMain.on('relay', ({ sender }, value) =>
  windows.find(({ webContents }) => webContents !== sender).webContents.send('relay', value),
);

globalThis.openPage = async () => {
  await app.whenReady();
  windows.push(
    new BrowserWindow({ webPreferences: { preload: process.env.BENCH_PRELOAD, backgroundThrottling: false } }),
  );
  await windows.at(-1).loadFile('page.html');
};

globalThis.timeOpening = async (what) => {
  const started = performance.now();
  const window = what === 'form' ? await openSettingsWindow(config) : new BrowserWindow({ width: 920, height: 660 });
  if (what !== 'form') await window.loadURL('data:text/html,blank');
  await window.webContents.executeJavaScript('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
  const ms = performance.now() - started;
  await new Promise((closed) => window.once('closed', closed).close());
  return ms;
};
globalThis.openForm = () => void openSettingsWindow(config);
