import { safeStorage } from 'electron';
import type { SystemKeyring } from '../../main/settings/passwords.ts';

/** Without a keyring, Linux "encrypts" with a key that everybody knows. */
function isRealKeyring(): boolean {
  const backend = process.platform === 'linux' ? safeStorage.getSelectedStorageBackend() : undefined;
  return backend !== 'basic_text' && backend !== 'unknown' && safeStorage.isEncryptionAvailable();
}

/** Electron 33 has only the synchronous calls. */
export const systemKeyring: SystemKeyring = {
  isAvailable: async () => isRealKeyring(),
  seal: async (password) => safeStorage.encryptString(password).toString('base64'),
  unseal: async (sealed) => safeStorage.decryptString(Buffer.from(sealed, 'base64')),
};
