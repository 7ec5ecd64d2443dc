import type { Parsed } from '../../shared/config/reader.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import { lineAndColumn, spanAt, type Diagnostic } from '../../shared/config/yaml-tree.ts';
import { InputError } from '../../shared/errors.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';

/** A valid config, with what is needed to point at a line of it. */
export interface ConfigFile<Config> {
  config: Config;
  warnings: string[];
  /** `message`, after the file and line of `path`. */
  at(path: YamlPath, message: string): string;
}

const MAX_ERRORS = 10;

/** The YAML parser takes LF and CRLF, but not CR alone. */
export async function readConfigText(
  path: string,
  note?: (message: string) => void,
): Promise<string> {
  return (await readWholeText(textFile(path), { note })).replace(/\r(?!\n)/g, '\n');
}

/** Throws the errors of `parsed`, each with its file, line and column. */
export function checkedConfig<Config>(
  name: string,
  text: string,
  parsed: Parsed<Config>,
): ConfigFile<Config> {
  const placed = (offset: number, message: string) => {
    const { line, column } = lineAndColumn(text, offset);
    return name ? `${name}:${line}:${column}: ${message}` : message;
  };
  const all = (wanted: Diagnostic['severity']) =>
    parsed.diagnostics
      .filter(({ severity }) => severity === wanted)
      .slice(0, MAX_ERRORS)
      .map(({ span, message }) => placed(span[0], message));
  const { config, tree } = parsed;
  if (!config || !tree) throw new InputError(all('error').join('\n'));
  return {
    config,
    warnings: all('warning'),
    at: (path, message) => placed(spanAt(tree, path)[0], message),
  };
}
