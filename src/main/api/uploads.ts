/** Receives what is dropped on a browser, which gives a page the bytes of files but not their paths. */
import { createWriteStream } from 'node:fs';
import { mkdir, rm, utimes } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Hono } from 'hono';
import { InputError } from '../../shared/errors.ts';
import { confinePath } from '../import/walk.ts';
import { userFolder } from '../system/installation.ts';
import { isInside } from '../system/paths.ts';

function uploadsFolder(): string {
  return join(userFolder('data'), 'uploads');
}

/**
 * Deletes all that was dropped together with these paths. Paths that are no uploads are left alone.
 */
export async function discardUploads(paths: string[]): Promise<void> {
  for (const path of paths.filter((each) => isInside(each, uploadsFolder()))) {
    const [drop] = relative(uploadsFolder(), path).split(sep);
    if (drop) await rm(join(uploadsFolder(), drop), { recursive: true, force: true });
  }
}

/**
 * The route that stores one file of a drop. It answers with the path of the dropped folder that the
 * file is in, or of the file itself if that was dropped alone.
 */
export const uploads = new Hono().put('/:drop{[0-9a-f-]{36}}', async (context) => {
  const givenName = context.req.query('name') ?? '';
  const name = confinePath(givenName);
  if (!name || name === '.' || name.includes('\0'))
    throw new InputError(`"${givenName}" is not a name inside the dropped folder.`);
  const root = join(uploadsFolder(), context.req.param('drop'), 'dropped');
  const path = join(root, name);
  await mkdir(dirname(path), { recursive: true });
  await pipeline(context.req.raw.body ?? [], createWriteStream(path));
  // With its date kept, the same folder dropped again has the same fingerprint.
  const modified = new Date(Number(context.req.query('modified')) || Date.now());
  await utimes(path, modified, modified);
  return context.text(join(root, name.split('/')[0]));
});
