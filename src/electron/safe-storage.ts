import { app, safeStorage } from 'electron';
import { SettingsError } from '../core/errors.js';
import type { Cipher } from '../disk/secrets.js';

/** Electron 25 has only the synchronous calls, and later releases deprecate them. */
const hasAsyncCalls = (): boolean => 'encryptStringAsync' in safeStorage;

function noKeyring(): SettingsError {
  return new SettingsError('secret', 'the system has no keyring, or it is locked');
}

async function requireKeyring(): Promise<void> {
  await app.whenReady();
  const available = hasAsyncCalls()
    ? await safeStorage.isAsyncEncryptionAvailable()
    : safeStorage.isEncryptionAvailable();
  if (!available) throw noKeyring();
}

/** Encrypts with a key from the system's keyring. With no real keyring it refuses, and never falls back. */
export function safeStorageCipher(): Cipher {
  return {
    async encrypt(plain) {
      await requireKeyring();
      const bytes = hasAsyncCalls() ? await safeStorage.encryptStringAsync(plain) : safeStorage.encryptString(plain);
      // On Linux this prefix marks Chromium's fallback key, which is the same on every machine.
      if (process.platform === 'linux' && bytes.toString('latin1', 0, 3) === 'v10') throw noKeyring();
      return bytes.toString('base64');
    },
    async decrypt(encrypted) {
      await requireKeyring();
      const bytes = Buffer.from(encrypted, 'base64');
      return hasAsyncCalls() ? (await safeStorage.decryptStringAsync(bytes)).result : safeStorage.decryptString(bytes);
    },
  };
}
