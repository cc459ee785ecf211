const { contextBridge, ipcRenderer } = require('electron');

require('../../dist/esm/preload.js').exposeSettings();
contextBridge.exposeInMainWorld('relay', {
  send: (value) => ipcRenderer.send('relay', value),
  on: (heard) => void ipcRenderer.on('relay', (_event, value) => heard(value)),
});
