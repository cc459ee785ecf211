const { app, BrowserWindow } = require('electron');
const { ConfigDict } = require('prefdict');
const { openSettingsWindow, preloadPath, serveSettings } = require('prefdict/main');

const config = new ConfigDict('my-app', { defaults: { editor: { fontSize: 14 } } });
serveSettings(config);

app.whenReady().then(async () => {
  await new BrowserWindow({ webPreferences: { preload: preloadPath } }).loadFile('index.html');
  await openSettingsWindow(config);
});
