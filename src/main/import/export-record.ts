/**
 * A hidden note in an exported folder: which files are the export's, and the types that its format
 * cannot say.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ImportOptions } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsFromJson, fieldsToJson } from '../../shared/features-json.ts';
import { firstMediaKind, mediaKind, type Field } from '../../shared/features.ts';
import { memberAt, parseJson, stringifyJson, toJson } from '../../shared/json.ts';
import { isSpeechFormat } from '../../shared/loading-lines.ts';
import { withErrorPlace } from '../system/failure.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';

export const EXPORT_RECORD = '.quiver-export.json';

/** What an export wrote, so that it can be replaced safely and imported again unchanged. */
export interface ExportRecord {
  format: string;
  files: string[];
  fields: Field[];
  /**
   * Maps the name that a column has once imported to its original name, where the format forced
   * another.
   */
  names: Map<string, string>;
}

export function writeExportRecord(
  folder: string,
  { format, files, fields, names }: ExportRecord,
): void {
  writeWhole(
    join(folder, EXPORT_RECORD),
    stringifyJson(
      toJson({ format_version: 1, format, features: fieldsToJson(fields), names, files }),
      ' ',
    ),
  );
}

export function readExportRecord(folder: string): ExportRecord | undefined {
  const file = join(folder, EXPORT_RECORD);
  if (!isFile(file)) return undefined;
  return withErrorPlace(file, () => {
    const json = parseJson(readFileSync(file, 'utf8'));
    const files = memberAt(json, 'files');
    const names = memberAt(json, 'names');
    if (
      memberAt(json, 'format_version') !== 1n ||
      !Array.isArray(files) ||
      !(names instanceof Map)
    ) {
      throw new InputError(
        'it is damaged or from a newer Quiver. Update Quiver, or delete this file.',
      );
    }
    return {
      format: String(memberAt(json, 'format')),
      files: files.map(String),
      fields: fieldsFromJson(memberAt(json, 'features')),
      names: new Map([...names].map(([imported, own]) => [imported, String(own)])),
    };
  });
}

/**
 * Returns the record of an export that gives its dataset back. An export for speech does not, since
 * it holds other columns than the dataset had.
 */
export function readDatasetRecord(folder: string): ExportRecord | undefined {
  const record = readExportRecord(folder);
  return record && !isSpeechFormat(record.format) ? record : undefined;
}

/** Returns the options under which importing an export gives back what went into it. */
export function optionsOfExport(
  { format, fields, names }: ExportRecord,
  given: ImportOptions,
): ImportOptions {
  const kinds = {
    folder: `${firstMediaKind(fields) ?? 'image'}folder`,
    jsonl: 'json',
    csv: 'csv',
    webdataset: 'webdataset',
  } as const;
  const kind = Object.entries(kinds).find(([name]) => name === format)?.[1];
  const importedNames = new Map(
    [...names].map(([importedName, original]) => [original, importedName]),
  );
  const inTable = fields.filter(({ feature }) => format !== 'folder' || !mediaKind(feature));
  const features = inTable.map(({ name, feature }) => ({
    name: importedNames.get(name) ?? name,
    feature,
  }));
  return { ...given, kind, features: [...(given.features ?? []), ...features] };
}
