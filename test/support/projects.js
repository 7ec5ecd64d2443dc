// A small source for a project, and reading one of its columns back.
import { pngs, rowsOf, scratch } from './run.js';

/** A folder `in` of `a.png` and `b.png`, with the captions "one" and "two". */
export async function twoCaptionedPictures() {
  return scratch({ ...(await pngs('in/a.png', 'in/b.png')), 'in/a.txt': 'one', 'in/b.txt': 'two' });
}

/** A column of what `quiver rows` prints. */
export async function valuesOf(work, path, column) {
  return (await rowsOf(work, path)).map((row) => row[column]);
}
