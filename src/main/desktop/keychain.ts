/** Encrypts with the system's keychain, through whichever calls this Electron has. */
import type { SafeStorage } from 'electron';
import type { Keychain } from '../api/vault.ts';

/**
 * Linux without a keyring falls back to a key that is built into Chromium, which protects nothing.
 * The asynchronous calls count that as available; only this tag on what they encrypt shows it.
 */
const BUILT_IN_KEY_TAG = 'v10';

/** Uses the asynchronous calls, which also decrypt what the synchronous ones encrypted. */
function asynchronousKeychain(storage: SafeStorage): Keychain {
  return {
    async isAvailable() {
      if (!(await storage.isAsyncEncryptionAvailable())) return false;
      if (process.platform !== 'linux') return true;
      const sample = await storage.encryptStringAsync('sample');
      return !sample.toString('latin1').startsWith(BUILT_IN_KEY_TAG);
    },
    encrypt: (text) => storage.encryptStringAsync(text),
    decrypt: async (bytes) => (await storage.decryptStringAsync(bytes)).result,
  };
}

/** Uses the calls of older runtimes. Electron 45 deprecates them, and 46 removes them. */
function synchronousKeychain(storage: SafeStorage): Keychain {
  return {
    isAvailable: async () =>
      storage.isEncryptionAvailable() &&
      (process.platform !== 'linux' || storage.getSelectedStorageBackend?.() !== 'basic_text'),
    encrypt: async (text) => storage.encryptString(text),
    decrypt: async (bytes) => storage.decryptString(bytes),
  };
}

export function keychainOf(storage: SafeStorage): Keychain {
  return typeof storage.encryptStringAsync === 'function'
    ? asynchronousKeychain(storage)
    : synchronousKeychain(storage);
}
