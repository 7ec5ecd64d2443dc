/** Holds the files of the batch that is being put together, and hashes them once it is whole. */
import type { Cell } from '../formats/cell.ts';
import { Md5Arena } from '../system/md5/arena.ts';

/** As long as a digest, so that a row's size is known before its digest is. */
const STAND_IN = '?'.repeat(32);

/** Kept from task to task. */
let spare: Md5Arena | undefined;

export class BatchMemory {
  readonly arena = spare ?? new Md5Arena();
  private readonly unhashed: Buffer[] = [];

  constructor(private readonly md5Column: number) {
    spare = undefined;
  }

  digestLater = (file: Buffer): string => {
    this.unhashed.push(file);
    return STAND_IN;
  };

  fillInDigests = (rows: Cell[][]): void => {
    const digests = this.arena.digests(this.unhashed.splice(0));
    rows
      .filter((row) => row[this.md5Column] === STAND_IN)
      .forEach((row, i) => (row[this.md5Column] = digests[i]));
  };

  release(): void {
    spare = this.arena;
  }
}
