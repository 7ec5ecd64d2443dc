/** Keeps a Hub token between runs, where the system has a keychain to encrypt it with. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Results } from '../../shared/api/calls.ts';
import { findToken, type Token } from '../hub/token.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';

export interface Keychain {
  isAvailable(): Promise<boolean>;
  encrypt(text: string): Promise<Buffer>;
  decrypt(bytes: Buffer): Promise<string>;
}

export class Vault {
  private readonly file = join(userFolder('data'), 'hub-token-1.encrypted');

  constructor(private readonly keychain?: Keychain) {}

  private async remembered(): Promise<Token | undefined> {
    try {
      return (
        this.keychain && {
          token: await this.keychain.decrypt(readFileSync(this.file)),
          source: 'the system keychain',
        }
      );
    } catch {
      return undefined;
    }
  }

  async find(): Promise<Token | undefined> {
    return process.env.HF_TOKEN ? findToken() : ((await this.remembered()) ?? findToken());
  }

  async keep(token: string): Promise<void> {
    if (!this.keychain || !(await this.keychain.isAvailable())) return;
    writeWhole(this.file, await this.keychain.encrypt(token));
  }

  forget(): void {
    removeFile(this.file);
  }

  async describe(): Promise<Results['hubAccess']> {
    return {
      source: (await this.find())?.source,
      isRemembered: existsSync(this.file),
      canRemember: (await this.keychain?.isAvailable()) ?? false,
    };
  }
}
