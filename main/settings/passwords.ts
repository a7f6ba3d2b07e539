import type { PasswordPlace } from '../../shared/contract/settings.ts';
import { CachescopeError } from '../../shared/errors.ts';
import type { ProfileRecord, SavedPassword } from './profile-records.ts';

/** Encrypts with a key that the operating system keeps. */
export interface SystemKeyring {
  isAvailable(): Promise<boolean>;
  seal(password: string): Promise<string>;
  unseal(sealed: string): Promise<string>;
}

const WHY_OUT_OF_REACH = {
  keyring: 'is in the system keyring, which only the desktop app can open, and only while it is unlocked',
  session: 'was kept only for the session in which it was typed',
};

/** Puts passwords in the safest place that there is, and gets them back. */
export class Passwords {
  readonly #keyring: SystemKeyring | undefined;
  /** By the text that the file has in their place. */
  readonly #inMemory = new Map<string, string>();
  readonly #refused = new Set<string>();

  constructor(keyring: SystemKeyring | undefined) {
    this.#keyring = keyring;
  }

  async hasKeyring(): Promise<boolean> {
    return (await this.#keyring?.isAvailable()) ?? false;
  }

  async save(password: string, mayUseFile: boolean): Promise<SavedPassword> {
    const keyring = (await this.hasKeyring()) ? this.#keyring : undefined;
    if (keyring === undefined && mayUseFile) return { place: 'file', text: password };
    const text = keyring ? await keyring.seal(password) : crypto.randomUUID();
    this.#inMemory.set(text, password);
    return { place: keyring ? 'keyring' : 'session', text };
  }

  /** Asks the keyring, so that `reveal` need not wait. A refusal surfaces there. */
  async unlock(saved: SavedPassword | undefined): Promise<void> {
    if (saved?.place !== 'keyring' || this.#inMemory.has(saved.text) || this.#keyring === undefined) return;
    try {
      this.#inMemory.set(saved.text, await this.#keyring.unseal(saved.text));
      this.#refused.delete(saved.text);
    } catch {
      this.#refused.add(saved.text);
    }
  }

  reveal({ name, password: saved }: ProfileRecord): string | undefined {
    if (saved === undefined || saved.place === 'file') return saved?.text;
    const password = this.#inMemory.get(saved.text);
    if (password !== undefined) return password;
    throw new CachescopeError(
      'PASSWORD_OUT_OF_REACH',
      `The password of the proxy profile “${name}” ${WHY_OUT_OF_REACH[saved.place]}. Type it again in the Proxy view, or save it in a private file with “cachescope profiles add --replace --save-password”.`,
    );
  }

  placeOf(saved: SavedPassword | undefined, hasKeyring: boolean): PasswordPlace {
    if (saved === undefined) return 'none';
    if (saved.place === 'file' || this.#inMemory.has(saved.text)) return saved.place;
    return saved.place === 'keyring' && hasKeyring && !this.#refused.has(saved.text)
      ? 'keyring'
      : 'out-of-reach';
  }
}
