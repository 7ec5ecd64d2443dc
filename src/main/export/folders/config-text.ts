/** Spells a trainer's config so that the Python library which reads it gets every value back. */
import { stringify as stringifyToml } from 'smol-toml';
import { stringify as stringifyYaml } from 'yaml';

/**
 * Turns whole numbers into bigints, which alone are written as integers. Those in a list with a
 * fraction stay floats, since Python's `toml` refuses a list that mixes the two.
 */
function withWholeNumbers(value: unknown): unknown {
  if (typeof value === 'number') return Number.isInteger(value) ? BigInt(value) : value;
  if (Array.isArray(value)) {
    const hasFraction = value.some((item) => typeof item === 'number' && !Number.isInteger(item));
    return hasFraction ? value : value.map(withWholeNumbers);
  }
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, own]) => [key, withWholeNumbers(own)]),
  );
}

function tomlText(config: object): string {
  return `${stringifyToml(withWholeNumbers(config), { numbersAsFloat: true }).trimEnd()}\n`;
}

/**
 * Escapes `${`, since ai-toolkit would take `${NAME}` in a path or a caption for an environment
 * variable.
 */
function yamlText(config: object): string {
  const text = stringifyYaml(config, {
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
  return text.replaceAll('${', '\\x24{');
}

/** Writes only ASCII, since OneTrainer reads the file in the system's encoding. */
function jsonText(config: object): string {
  const escape = (letter: string) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(config, null, 2).replace(/[\u0080-\uffff]/g, escape)}\n`;
}

/** Returns a config's text, in the format that the ending of `name` says. */
export function spellConfig(name: string, config: object): string {
  if (name.endsWith('.toml')) return tomlText(config);
  return name.endsWith('.yaml') ? yamlText(config) : jsonText(config);
}
