/** Reads a config's file, and words its errors and warnings with their line and column. */
import type { ParsedConfig } from '../../shared/config/reader.ts';
import type { YamlPath } from '../../shared/config/model.ts';
import { lineAndColumn, spanAt, type Diagnostic } from '../../shared/config/yaml-tree.ts';
import { InputError } from '../../shared/errors.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';

/** A valid config, with what is needed to point at a line of it. */
export interface ConfigFile<Config> {
  config: Config;
  warnings: string[];
  /** Returns `message` behind the file, line and column of `path`, such as `base.yaml:4:3: `. */
  at(path: YamlPath, message: string): string;
}

const MAX_ERRORS = 10;

/** Reads a config's text. A lone CR becomes LF, since the YAML parser takes only LF and CRLF. */
export async function readConfigText(
  path: string,
  note?: (message: string) => void,
): Promise<string> {
  return (await readWholeText(textFile(path), { note })).replace(/\r(?!\n)/g, '\n');
}

/**
 * Returns the config that was parsed from `text`, or throws its errors, each with its line and
 * column. `name` is the file's, or empty for a text that has no file.
 */
export function checkedConfig<Config>(
  name: string,
  text: string,
  parsed: ParsedConfig<Config>,
): ConfigFile<Config> {
  const withPosition = (offset: number, message: string) => {
    const { line, column } = lineAndColumn(text, offset);
    return name ? `${name}:${line}:${column}: ${message}` : message;
  };
  const messagesOf = (wanted: Diagnostic['severity']) =>
    parsed.diagnostics
      .filter(({ severity }) => severity === wanted)
      .slice(0, MAX_ERRORS)
      .map(({ span, message }) => withPosition(span[0], message));
  const { config, tree } = parsed;
  if (!config || !tree) throw new InputError(messagesOf('error').join('\n'));
  return {
    config,
    warnings: messagesOf('warning'),
    at: (path, message) => withPosition(spanAt(tree, path)[0], message),
  };
}
