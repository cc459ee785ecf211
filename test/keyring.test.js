import { expect, it } from 'vitest';
import { runScript, temporaryFile } from './support/index.js';

/** Reads a secret with a stand-in for Electron's async safeStorage, whose decryption rejects with `message`. */
async function readWhenRejecting(message) {
  const path = temporaryFile('{"token": {"$secret": "djEx"}}');
  const { stdout } = await runScript(`
    const electron = {
      app: { whenReady: async () => {} },
      ipcMain: { on() {} },
      safeStorage: {
        isAsyncEncryptionAvailable: async () => true,
        encryptStringAsync() {},
        decryptStringAsync: () => Promise.reject(new Error(${JSON.stringify(message)})),
      },
    };
    const Module = require('node:module');
    const load = Module._load;
    Module._load = (name, ...rest) => (name === 'electron' ? electron : load(name, ...rest));
    const cipher = require('prefdict/main').safeStorageCipher();
    const defaults = { token: setting('', { secret: true }) };
    const config = new ConfigDict('child', { path: ${JSON.stringify(path)}, defaults, cipher });
    console.log(JSON.stringify(await config.getSecret('token').catch(({ code }) => ({ code }))));`);
  return JSON.parse(stdout);
}

it.each([
  'safeStorage.decryptStringAsync is temporarily unavailable. Please try again.',
  'Error while decrypting the ciphertext provided to safeStorage.decryptStringAsync.',
])('rejects, and does not read as no secret, when Electron says %j', async (message) => {
  expect(await readWhenRejecting(message)).toEqual({ code: 'secret' });
});
