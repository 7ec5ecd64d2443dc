/**
 * Memory for a batch of files, which hashes them where they lie. One MD5 is a chain of steps that
 * leaves most of a core idle, so eight are run side by side.
 */
import { md5 } from '../fingerprint.ts';
import { addressOf, FREE, LANES, makeKernel, stateOf, type Kernel } from './kernel.ts';

const ARENA_BYTES = 16 << 20;
const FIRST_STATE = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];

/** The bytes of a file and of its padding that are still to be hashed. */
interface Message {
  index: number;
  at: number;
  end: number;
}

function paddedSize(size: number): number {
  return Math.ceil((size + 9) / 64) * 64;
}

/** There is none on a processor without vectors, or under a cluster's limit on address space. */
function kernelIfAny(): Kernel | undefined {
  try {
    return makeKernel(ARENA_BYTES);
  } catch {
    return undefined;
  }
}

/** Takes messages from the end of `waiting` as lanes come free. */
function hashInLanes({ words, run }: Kernel, waiting: Message[], digests: string[]): void {
  const lanes = new Array<Message | undefined>(LANES).fill(undefined);
  const digest = Buffer.alloc(16);
  for (;;) {
    let shortest: Message | undefined;
    for (let lane = 0; lane < LANES; lane++) {
      if (!lanes[lane]) for (let i = 0; i < 4; i++) words[stateOf(lane, i)] = FIRST_STATE[i];
      const message = (lanes[lane] ??= waiting.pop());
      if (message && (!shortest || message.end - message.at < shortest.end - shortest.at))
        shortest = message;
    }
    if (!shortest) return;
    const length = shortest.end - shortest.at;
    for (let lane = 0; lane < LANES; lane++) words[addressOf(lane)] = (lanes[lane] ?? shortest).at;
    run(length);
    for (let lane = 0; lane < LANES; lane++) {
      const message = lanes[lane];
      if (!message || (message.at += length) < message.end) continue;
      for (let i = 0; i < 4; i++) digest.writeInt32LE(words[stateOf(lane, i)], 4 * i);
      digests[message.index] = digest.toString('hex');
      lanes[lane] = undefined;
    }
  }
}

export class Md5Arena {
  readonly kernel = kernelIfAny();
  private readonly memory = Buffer.from(this.kernel?.words.buffer ?? new ArrayBuffer(ARENA_BYTES));
  private used = FREE;
  /** The size of each piece that was handed out, by where it starts. */
  private readonly pieces = new Map<number, number>();

  /** Room for a file, which lasts until `reset`. Reusing it saves faulting in new pages per file. */
  take(size: number): Buffer {
    const start = this.used;
    if (start + paddedSize(size) > this.memory.length) return Buffer.allocUnsafe(size);
    this.used += paddedSize(size);
    this.pieces.set(start, size);
    return this.memory.subarray(start, start + size);
  }

  reset(): void {
    this.used = FREE;
    this.pieces.clear();
  }

  /** Pads a file where it lies, or else a copy of it. Undefined if there is no room for one. */
  private messageOf(file: Buffer, index: number): Message | undefined {
    const { memory } = this;
    const size = file.length;
    let at = file.byteOffset;
    if (file.buffer !== memory.buffer || this.pieces.get(at) !== size) {
      if (this.used + paddedSize(size) > memory.length) return undefined;
      at = this.used;
      this.take(size).set(file);
    }
    const end = at + paddedSize(size);
    memory.fill(0, at + size, end);
    memory[at + size] = 0x80;
    memory.writeUInt32LE(size * 8, end - 8);
    return { index, at, end };
  }

  /** The MD5 of each file, in hex. */
  digests(files: Buffer[]): string[] {
    const digests = new Array<string>(files.length);
    const waiting: Message[] = [];
    let total = files.reduce((sum, { length }) => sum + length, 0);
    for (const index of [...files.keys()].sort((a, b) => files[b].length - files[a].length)) {
      const file = files[index];
      // One lane is slower than the plain hash, so they pay only while two are busy on average.
      const message = this.kernel && total >= 2 * file.length && this.messageOf(file, index);
      if (message) waiting.push(message);
      else {
        digests[index] = md5(file);
        total -= file.length;
      }
    }
    if (this.kernel) hashInLanes(this.kernel, waiting.reverse(), digests);
    return digests;
  }
}
