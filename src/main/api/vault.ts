/** Keeps a Hub token between runs, where the system has a keychain to encrypt it with. */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Results } from '../../shared/api/calls.ts';
import { findToken, type Token } from '../hub/token.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';

export interface Keychain {
  isAvailable(): boolean;
  encrypt(text: string): Buffer;
  decrypt(bytes: Buffer): string;
}

export class Vault {
  private readonly file = join(userFolder('data'), 'hub-token-1.encrypted');

  constructor(private readonly keychain?: Keychain) {}

  private remembered(): Token | undefined {
    try {
      return (
        this.keychain && {
          token: this.keychain.decrypt(readFileSync(this.file)),
          source: 'the system keychain',
        }
      );
    } catch {
      return undefined;
    }
  }

  find(): Token | undefined {
    return process.env.HF_TOKEN ? findToken() : (this.remembered() ?? findToken());
  }

  keep(token: string): void {
    if (this.keychain?.isAvailable()) writeWhole(this.file, this.keychain.encrypt(token));
  }

  forget(): void {
    rmSync(this.file, { force: true });
  }

  describe(): Results['hubAccess'] {
    return {
      source: this.find()?.source,
      isRemembered: existsSync(this.file),
      canRemember: this.keychain?.isAvailable() ?? false,
    };
  }
}
