import { safeStorage } from 'electron';
import type { Keychain } from '../api/vault.ts';

export const keychain: Keychain = {
  // Linux without a keyring falls back to a key that is built into Chromium, which protects nothing.
  isAvailable: () =>
    safeStorage.isEncryptionAvailable() &&
    (process.platform !== 'linux' || safeStorage.getSelectedStorageBackend?.() !== 'basic_text'),
  encrypt: (text) => safeStorage.encryptString(text),
  decrypt: (bytes) => safeStorage.decryptString(bytes),
};
