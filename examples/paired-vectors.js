// Pairs of vectors, from two .npy files of float32 whose rows belong together.
import { readFile } from 'node:fs/promises';

/** @param {string} path */
async function readRows(path) {
  const bytes = await readFile(path);
  const start = 10 + bytes.readUInt16LE(8);
  const header = /'<f4', 'fortran_order': False, 'shape': \((\d+), (\d+)\)/.exec(
    bytes.toString('latin1', 0, start),
  );
  if (!header)
    throw new Error(`${path} is not a matrix of float32. Save it with astype('float32').`);
  const [rows, width] = header.slice(1).map(Number);
  const values = new Float32Array(new Uint8Array(bytes.subarray(start)).buffer);
  return Array.from({ length: rows }, (_, row) => values.subarray(row * width, (row + 1) * width));
}

/** @type {import('quiver').Builder<{ left: string, right: string, width: number }>} */
export default {
  configs: { default: { left: 'left.npy', right: 'right.npy', width: 512 } },
  features({ width }) {
    const vector = { _type: 'List', feature: 'float32', length: width };
    return { left: vector, right: vector };
  },
  async splits({ left, right }, downloads) {
    const [lefts, rights] = await Promise.all(
      (await downloads.download([left, right])).map(readRows),
    );
    if (lefts.length !== rights.length) throw new Error(`${left} and ${right} differ in length.`);
    return { train: () => lefts.map((vector, row) => [row, { left: vector, right: rights[row] }]) };
  },
};
