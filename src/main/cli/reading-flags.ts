/** The flags that say how a source is read, which `import`, `new` and `add` share. */
import { mediaColumnsOf, type ImportOptions } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsFromJson } from '../../shared/features-json.ts';
import { describeFeature, isSupported, type Field } from '../../shared/features.ts';
import { memberAt, parseJson } from '../../shared/json.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { withErrorPlace } from '../system/failure.ts';

export interface SourceFlags extends Omit<ImportOptions, 'features' | 'labels' | 'tables'> {
  table?: string[];
  /** The path of a JSON file. */
  features?: string;
  dropLabels?: boolean;
  keepLabels?: boolean;
}

/** Reads a JSON file of features alone, or one that has them among other things, such as `dataset_info.json`. */
export async function readFeatures(file: string): Promise<Field[]> {
  const text = await readWholeText(textFile(file));
  return withErrorPlace(file, () => {
    const json = parseJson(text);
    const isWrapped = ['splits', 'format_version', 'citation'].some(
      (key) => memberAt(json, key) !== undefined,
    );
    const fields = fieldsFromJson((isWrapped ? memberAt(json, 'features') : undefined) ?? json);
    const unknown = fields.find(({ feature }) => !isSupported(feature));
    if (unknown)
      throw new InputError(
        `feature "${unknown.name}" is ${describeFeature(unknown.feature)}. Use another type.`,
      );
    return fields;
  });
}

function labelChoice({ keepLabels, dropLabels }: SourceFlags): 'keep' | 'drop' | undefined {
  if (keepLabels) return 'keep';
  return dropLabels ? 'drop' : undefined;
}

/** The options for reading a source, except `features`, which `readFeatures` takes from a file. */
export function readingOfFlags(flags: SourceFlags) {
  const { kind, config, splits, dropMetadata, rename, encoding, captionExtension, without } = flags;
  const columns = mediaColumnsOf(flags);
  return {
    kind,
    config,
    splits,
    labels: labelChoice(flags),
    dropMetadata,
    rename,
    encoding,
    tables: flags.table?.map((name) => name.replaceAll('\\', '/').replace(/^\.\//, '')),
    mediaColumn: columns.length > 1 ? columns : columns.at(0),
    captionExtension,
    without,
  };
}
