// An app that another one starts. Its main has loaded nothing of prefdict, and prints what its pages are told.
const { join } = require('node:path');
const { app, BrowserWindow } = require('electron');

app.whenReady().then(async () => {
  const preload = join(__dirname, '../../../dist/prefdict-preload.cjs');
  for (const sandbox of [true, false]) {
    const { webContents } = new BrowserWindow({ webPreferences: { preload, sandbox } });
    await webContents.loadFile(join(__dirname, '../probe/page.html'));
    console.log(await webContents.executeJavaScript('globalThis.refusal'));
  }
  app.exit();
});
