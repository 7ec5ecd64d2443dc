/**
 * The branch in which the Hub keeps its conversion of a dataset to Parquet. It has no card, and its
 * paths say what a card would: CONFIG/SPLIT/0000.parquet. Quiver writes a card from them, so that
 * a config is chosen as for any other dataset.
 */
import { memberAt } from '../../shared/json.ts';
import { cardHeaderOf } from './card-header.ts';
import type { Hub } from './client.ts';
import { downloadText } from './download.ts';

/**
 * Matches CONFIG/FOLDER/FILE, and captures the folder, `partial-` and the split. `partial-train`
 * holds only the start of train, and a split of over 10,000 files lies in `train-part0` and on.
 */
const SHARD = /^[^/]+\/((partial-)?([^/]+?)(?:-part\d+)?)\/[^/]+$/;

export function isConvertedFile(path: string): boolean {
  return /^[^/]+\/.*\.parquet$/.test(path);
}

function configOf(path: string): string {
  return path.slice(0, path.indexOf('/'));
}

/** Returns the splits of which `paths` hold only the start. */
export function partialSplits(paths: string[]): string[] {
  const splits = paths.flatMap((path) => {
    const [, , partial, split] = SHARD.exec(path) ?? [];
    return partial ? [split] : [];
  });
  return [...new Set(splits)];
}

/**
 * Returns the keys by which a card names a config's files. Without split folders, the files' names
 * decide the splits as usual.
 */
function filesOfConfig(config: string, paths: string[]) {
  const splitByFolder = new Map<string, string>();
  for (const path of paths) {
    const [, folder, , split] = SHARD.exec(path) ?? [];
    if (!folder) return { data_dir: config };
    splitByFolder.set(`${config}/${folder}`, split);
  }
  // A pattern has no escapes, but ? matches a bracket too.
  const pattern = (folder: string) => `${folder.replaceAll('[', '?')}/*`;
  return {
    data_files: [...splitByFolder].map(([folder, split]) => ({ split, path: pattern(folder) })),
  };
}

async function defaultConfigOf(main: Hub): Promise<string | undefined> {
  const configs = memberAt(cardHeaderOf((await downloadText(main, 'README.md')) ?? ''), 'configs');
  const marked = [configs].flat().find((config) => memberAt(config, 'default') === true);
  return marked ? String(memberAt(marked, 'config_name') ?? 'default') : undefined;
}

/**
 * Returns a card that lists the configs in `paths`. `main` is the dataset's main branch, whose card
 * may name the default config.
 */
export async function cardOfConverted(paths: string[], main: Hub): Promise<string> {
  const names = [...new Set(paths.map(configOf))];
  const defaultConfig =
    names.length > 1 && !names.includes('default') ? await defaultConfigOf(main) : undefined;
  const configs = names.map((name) => ({
    config_name: name,
    default: name === defaultConfig,
    ...filesOfConfig(
      name,
      paths.filter((path) => path.startsWith(`${name}/`)),
    ),
  }));
  // JSON is YAML too.
  return `---\n${JSON.stringify({ configs })}\n---\n`;
}
