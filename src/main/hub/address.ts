/** Reads `hf://datasets/OWNER/NAME@REVISION`. */
import { unescape } from 'node:querystring';
import { InputError } from '../../shared/errors.ts';

/** Where the Hub keeps its own conversion of a dataset to Parquet. */
export const CONVERTED_BRANCH = 'refs/convert/parquet';

const ADDRESS = /^hf:\/\/datasets\/([^/@]+\/[^/@]+)(?:@([^/].*?)|(\/.+?))?\/*$/;
/** What follows one of these is a path. In any other revision, a slash is part of a branch's name. */
const SPECIAL_REVISION = /^(?:refs\/convert\/[\w.-]+|refs\/pr\/\d+)(\/.+)$/;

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
