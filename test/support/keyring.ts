/** Stands for the system's keyring. What it seals can be opened by this one alone. */
export function memoryKeyring() {
  const secrets = new Map();
  return {
    isAvailable: async () => true,
    async seal(password) {
      const sealed = crypto.randomUUID();
      secrets.set(sealed, password);
      return sealed;
    },
    async unseal(sealed) {
      if (!secrets.has(sealed)) throw new Error('It cannot be decrypted.');
      return secrets.get(sealed);
    },
  };
}
