/** Writes an export's YAML files without losing one that the user wrote or edited. */
import { readFileSync } from 'node:fs';
import { InputError } from '../../../shared/errors.ts';
import { freeName } from '../../../shared/text.ts';
import { md5 } from '../../system/fingerprint.ts';
import { writeWhole } from '../../system/output.ts';
import { isFile, sibling } from '../../system/paths.ts';

/** A config that an export will write. */
export interface ExportedConfig {
  path: string;
  text: string;
  /** Where the existing file will be kept, if it is not as Quiver wrote it. */
  backup?: string;
}

/** The last line of an exported config: a version, and a digest of the rest. */
const SEAL = /^# Exported by Quiver \(1:([0-9a-f]{12})\)\r?\n?/m;

function digestOf(text: string): string {
  return md5(text).slice(0, 12);
}

/** Returns the text with a new seal, by which a later export can tell whether it was edited. */
function sealed(text: string): string {
  const body = text.replace(SEAL, '').replace(/\n?$/, '\n');
  return `${body}# Exported by Quiver (1:${digestOf(body)})\n`;
}

function isUntouched(text: string): boolean {
  return SEAL.exec(text)?.[1] === digestOf(text.replace(SEAL, ''));
}

export function notFromExport(path: string): InputError {
  return new InputError(
    `${path} exists and is not from an export, so Quiver will not replace it. Choose another name or folder.`,
  );
}

/**
 * Decides whether the file at `path` needs a backup before `text` replaces it, and refuses one that
 * is not from an export. `index` is the file that the config builds. `carried` is the text that
 * `text` was made from, if nothing of it was lost: an exported file that holds just that needs no
 * backup.
 */
export function planConfig(
  path: string,
  text: string,
  index: string,
  carried?: string,
): ExportedConfig {
  const config = { path, text: sealed(text) };
  const existing = isFile(path) ? readFileSync(path, 'utf8') : '';
  if (existing === '' || isUntouched(existing) || sealed(existing) === config.text) return config;
  if (!isFile(index)) throw notFromExport(path);
  if (existing === carried && SEAL.test(existing)) return config;
  const backupOf = (ending: string) => sibling(path, `.${ending}.yaml`);
  return { ...config, backup: backupOf(freeName('previous', (each) => isFile(backupOf(each)))) };
}

export function writeConfig({ path, text, backup }: ExportedConfig): void {
  if (backup) writeWhole(backup, readFileSync(path));
  writeWhole(path, text);
}
