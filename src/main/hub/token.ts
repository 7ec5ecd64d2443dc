import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { isFile } from '../system/paths.ts';

/** An access token for the Hub. */
export interface HubToken {
  token: string;
  /** Where it was found, which may be shown. The token itself never is. */
  source: string;
}

/** Finds the user's token, in the places where `huggingface_hub` looks. */
export function findToken(): HubToken | undefined {
  const { HF_TOKEN, HF_TOKEN_PATH, HF_HOME, XDG_CACHE_HOME } = process.env;
  if (HF_TOKEN?.trim()) return { token: HF_TOKEN.trim(), source: 'HF_TOKEN' };
  const file =
    HF_TOKEN_PATH ??
    join(HF_HOME ?? join(XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'huggingface'), 'token');
  const token = isFile(file) ? readFileSync(file, 'utf8').trim() : '';
  return token ? { token, source: file } : undefined;
}
