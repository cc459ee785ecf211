// An app with no behaviour of its own, for tests to drive.
const { resolve } = require('node:path');
const { app, BrowserWindow } = require('electron');
const load = require('./load.cjs');

Object.assign(globalThis, load('prefdict'), load('prefdict/main'), require('./turns.cjs'), { load });
const { setting, preloadPath, serveSettings } = globalThis;

// Tests build pages for this app in their output folders.
const origins = [resolve(__dirname, '../../../out/test-results')];
globalThis.serveSettings = (config, options) => serveSettings(config, { origins, ...options });

const defaults = {
  size: setting(14, { range: [8, 72] }),
  name: 'anonymous',
  port: setting(9100, { validate: (port) => port !== 80 || 'in use' }),
};
globalThis.openProbe = (dir) => {
  process.env.PROBE_DIR = dir;
  globalThis.config = new globalThis.ConfigDict('probe', { defaults, dir });
  globalThis.stopServing = globalThis.serveSettings(globalThis.config);
};
if (process.env.PROBE_DIR) globalThis.openProbe(process.env.PROBE_DIR);

globalThis.openWindow = async ({ url, page = 'page.html', preload, ...webPreferences } = {}) => {
  await app.whenReady();
  const window = new BrowserWindow({
    webPreferences: { preload: preload ? resolve(__dirname, preload) : preloadPath, sandbox: true, ...webPreferences },
  });
  await (url ? window.loadURL(url) : window.loadFile(page));
};

app.on('window-all-closed', () => process.env.PROBE_QUITS && app.quit());
if (process.env.PROBE_SCRIPT) new Function('app', process.env.PROBE_SCRIPT)(app);
