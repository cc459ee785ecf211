// Lets the tests of one file take turns in one Electron.
const { nativeTheme, webContents, BaseWindow, BrowserWindow } = require('electron');

/** Notes what a test opens and serves from now on. Returns the function that puts the app back as it is now. */
exports.beginTurn = () => {
  const [globals, env] = [new Set(Object.keys(globalThis)), { ...process.env }];
  const { ConfigDict, serveSettings } = globalThis;
  const [stores, stops] = [[], []];
  const noted = (list, item) => (list.push(item), item);
  globalThis.ConfigDict = new Proxy(ConfigDict, { construct: (_, args) => noted(stores, new ConfigDict(...args)) });
  globalThis.serveSettings = (...args) => noted(stops, serveSettings(...args));

  return async () => {
    for (const window of (BaseWindow ?? BrowserWindow).getAllWindows()) if (!window.isDestroyed()) window.destroy();
    for (const contents of webContents.getAllWebContents()) if (!contents.isDestroyed()) contents.close();
    for (const stop of stops) stop();
    await Promise.allSettled(stores.map((store) => store.close()));
    nativeTheme.themeSource = 'system';
    for (const name of Object.keys(globalThis)) if (!globals.has(name)) delete globalThis[name];
    Object.assign(globalThis, { ConfigDict, serveSettings });
    for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
    Object.assign(process.env, env);
    // A declaration may hold state of its own.
    for (const path of Object.keys(require.cache)) if (path.startsWith(__dirname)) delete require.cache[path];
  };
};
