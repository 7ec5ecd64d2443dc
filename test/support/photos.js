import { png, scratch } from './run.js';

/** A folder whose `photos` has eight pictures of several shapes, in the classes cat and dog. */
export async function folderWithPhotos() {
  const sizes = [
    [300, 300],
    [300, 300],
    [300, 300],
    [400, 200],
    [400, 200],
    [200, 400],
    [310, 300],
    [290, 300],
  ];
  const files = await Promise.all(
    sizes.map(async (size, i) => [`photos/${i % 2 ? 'dog' : 'cat'}/${i}.png`, await png(...size)]),
  );
  return scratch(Object.fromEntries(files));
}
