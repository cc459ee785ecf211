import type { SafeStorage } from 'electron';
import { SettingsError } from '../base/errors.js';
import type { Cipher } from '../file/secrets.js';
import { fromElectron } from './electron.js';

/** Electron 25 has only the synchronous calls, and later releases deprecate them. */
const hasAsyncCalls = (safeStorage: SafeStorage): boolean => 'encryptStringAsync' in safeStorage;

function noKeyring(): SettingsError {
  return new SettingsError('secret', 'the system has no keyring, or it is locked');
}

async function requireKeyring(): Promise<SafeStorage> {
  const safeStorage = fromElectron('safeStorage');
  await fromElectron('app').whenReady();
  const available = hasAsyncCalls(safeStorage)
    ? await safeStorage.isAsyncEncryptionAvailable()
    : safeStorage.isEncryptionAvailable();
  if (!available) throw noKeyring();
  return safeStorage;
}

/** Encrypts with a key from the system's keyring. With no real keyring it refuses, and never falls back. */
export function safeStorageCipher(): Cipher {
  return {
    async encrypt(plain) {
      const safeStorage = await requireKeyring();
      const bytes = hasAsyncCalls(safeStorage)
        ? await safeStorage.encryptStringAsync(plain)
        : safeStorage.encryptString(plain);
      // On Linux this prefix marks Chromium's fallback key, which is the same on every machine.
      if (process.platform === 'linux' && bytes.toString('latin1', 0, 3) === 'v10') throw noKeyring();
      return bytes.toString('base64');
    },
    async decrypt(encrypted) {
      const safeStorage = await requireKeyring();
      const bytes = Buffer.from(encrypted, 'base64');
      // From Electron 42 on, a locked keyring on Linux fails just as bad ciphertext does.
      return hasAsyncCalls(safeStorage)
        ? (await safeStorage.decryptStringAsync(bytes)).result
        : safeStorage.decryptString(bytes);
    },
  };
}
