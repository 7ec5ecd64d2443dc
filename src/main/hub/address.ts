/** Reads `hf://datasets/OWNER/NAME@REVISION`, and names the folder of its copy. */
import { unescape } from 'node:querystring';
import { InputError } from '../../shared/errors.ts';

/** Where the Hub keeps its own conversion of a dataset to Parquet. */
export const CONVERTED_BRANCH = 'refs/convert/parquet';

const ADDRESS = /^hf:\/\/datasets\/([^/@]+\/[^/@]+)(?:@([^/].*?)|(\/.+?))?\/*$/;
/**
 * Matches a path after `refs/convert/NAME` or `refs/pr/NUMBER`. In any other revision, a slash is
 * part of a branch's name.
 */
const SPECIAL_REVISION = /^(?:refs\/convert\/[\w.-]+|refs\/pr\/\d+)(\/.+)$/;

/**
 * Returns the folder for the copy of one revision, such as `OWNER/NAME@v2`. Revisions are kept
 * apart, since fetching one replaces or deletes the files of another.
 */
export function revisionFolder(name: string, revision: string | undefined): string {
  return revision && revision !== 'main' ? `${name}@${encodeURIComponent(revision)}` : name;
}

export function parseAddress(address: string): { name: string; revision?: string } {
  const [, name, spelt, pathAfterName] = ADDRESS.exec(address) ?? [];
  if (!name)
    throw new InputError(
      `${address} is not a dataset's address. Write hf://datasets/OWNER/NAME, or hf://datasets/OWNER/NAME@REVISION.`,
    );
  const revision = spelt && unescape(spelt).replace(/^~parquet(?=\/|$)/, CONVERTED_BRANCH);
  const path = pathAfterName ?? SPECIAL_REVISION.exec(revision ?? '')?.[1];
  if (path)
    throw new InputError(
      `${address} names a path inside a dataset. Leave out ${path}, and choose a config with --config.`,
    );
  return { name, revision };
}
