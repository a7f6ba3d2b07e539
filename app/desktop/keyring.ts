import { safeStorage } from 'electron';
import type { SystemKeyring } from '../../main/settings/passwords.ts';

/** Without a keyring, Linux "encrypts" with a key that everybody knows. */
function hasRealBackend(): boolean {
  const backend = process.platform === 'linux' ? safeStorage.getSelectedStorageBackend() : undefined;
  return backend !== 'basic_text' && backend !== 'unknown';
}

/** Electron 33 has only the synchronous calls, which 45 deprecates. The asynchronous ones read what those have sealed. */
const isAsync = typeof safeStorage.encryptStringAsync === 'function';

export const systemKeyring: SystemKeyring = {
  isAvailable: async () =>
    hasRealBackend() &&
    (isAsync ? safeStorage.isAsyncEncryptionAvailable() : safeStorage.isEncryptionAvailable()),
  seal: async (password) =>
    (isAsync ? await safeStorage.encryptStringAsync(password) : safeStorage.encryptString(password)).toString(
      'base64',
    ),
  async unseal(sealed) {
    const bytes = Buffer.from(sealed, 'base64');
    return isAsync ? (await safeStorage.decryptStringAsync(bytes)).result : safeStorage.decryptString(bytes);
  },
};
