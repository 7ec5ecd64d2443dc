/** Keeps a Hub token and the keys of endpoints between runs, where the system has a keychain to encrypt them with. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CallResults } from '../../shared/api/calls.ts';
import { findToken, type HubToken } from '../hub/token.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';

/** The system's means of encrypting a text for this user. */
export interface Keychain {
  isAvailable(): Promise<boolean>;
  encrypt(text: string): Promise<Buffer>;
  decrypt(bytes: Buffer): Promise<string>;
}

/** How the keychain is named to the user, as the place that a token or a key came from. */
export const KEYCHAIN = 'the system keychain';

/** One text, in an encrypted file. */
class Secret {
  constructor(
    private readonly file: string,
    private readonly keychain?: Keychain,
  ) {}

  get isKept(): boolean {
    return existsSync(this.file);
  }

  async read(): Promise<string | undefined> {
    try {
      return await this.keychain?.decrypt(readFileSync(this.file));
    } catch {
      return undefined;
    }
  }

  /** Stores the text, or does nothing if there is no keychain to encrypt it with. */
  async keep(text: string): Promise<void> {
    if (!this.keychain || !(await this.keychain.isAvailable())) return;
    writeWhole(this.file, await this.keychain.encrypt(text));
  }

  forget(): void {
    removeFile(this.file);
  }
}

export class Vault {
  readonly hubToken: Secret;

  constructor(private readonly keychain?: Keychain) {
    this.hubToken = new Secret(join(userFolder('data'), 'hub-token-1.encrypted'), keychain);
  }

  /** Returns a server's API key. Each server has its own, so that none is ever sent another's. */
  keyOf({ origin }: URL): Secret {
    const file = join(userFolder('data'), 'endpoint-keys-1', `${fingerprint(origin)}.encrypted`);
    return new Secret(file, this.keychain);
  }

  async canRemember(): Promise<boolean> {
    return (await this.keychain?.isAvailable()) ?? false;
  }

  /** Returns the Hub token. A remembered one comes after HF_TOKEN, and before the other places. */
  async findHubToken(): Promise<HubToken | undefined> {
    const token = process.env.HF_TOKEN ? undefined : await this.hubToken.read();
    return token === undefined ? findToken() : { token, source: KEYCHAIN };
  }

  async describeHubAccess(): Promise<CallResults['hubAccess']> {
    return {
      source: (await this.findHubToken())?.source,
      isRemembered: this.hubToken.isKept,
      canRemember: await this.canRemember(),
    };
  }
}
