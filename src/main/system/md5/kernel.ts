/** MD5's compression function (RFC 1321) over eight messages at once, as two vectors of four. */
import {
  add,
  addInts,
  and,
  assemble,
  doWhile,
  get,
  int,
  isBelow,
  load,
  loadInt,
  not,
  or,
  pick,
  set,
  shiftLeft,
  shiftRight,
  store,
  xor,
  type Code,
} from './wasm.ts';

const GROUPS = [0, 1];
export const LANES = 4 * GROUPS.length;

/** Byte offsets in the module's memory. From `FREE` on, it is the caller's. */
const [STATE, ADDRESSES, WORDS, SINES] = [0, 128, 256, 1024];
export const FREE = 2048;

/** Positions in `Kernel.words`: of where a lane reads, and of each of its state's four words. */
export const addressOf = (lane: number) => ADDRESSES / 4 + lane;
export const stateOf = (lane: number, word: number) =>
  STATE / 4 + 16 * (lane >> 2) + 4 * word + (lane & 3);

/** Numbers of the function's locals. */
const [LENGTH, AT, SPARE, REGISTERS] = [0, 1, 2, 10];
const register = (group: number, i: number) => REGISTERS + 4 * group + (i & 3);
const FOUR = [0, 1, 2, 3];

const ROUNDS: {
  mix(b: Code, c: Code, d: Code): Code;
  word(step: number): number;
  turns: number[];
}[] = [
  { mix: (b, c, d) => xor(d, and(b, xor(c, d))), word: (i) => i, turns: [7, 12, 17, 22] },
  { mix: (b, c, d) => xor(c, and(d, xor(b, c))), word: (i) => 5 * i + 1, turns: [5, 9, 14, 20] },
  { mix: (b, c, d) => xor(b, xor(c, d)), word: (i) => 3 * i + 5, turns: [4, 11, 16, 23] },
  { mix: (b, c, d) => xor(c, or(b, not(d))), word: (i) => 7 * i, turns: [6, 10, 15, 21] },
];

/** Turns four words of each of four lanes into four vectors, each with one word of every lane. */
function transpose(group: number, quarter: number): Code {
  const spare = (i: number) => get(SPARE + i);
  const block = (lane: number) => addInts(loadInt(4 * addressOf(lane)), get(AT));
  const [low, high] = [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ];
  return [
    FOUR.map((i) => set(SPARE + i, load(16 * quarter, block(4 * group + i)))),
    FOUR.map((i) =>
      set(SPARE + 4 + i, pick(spare(2 * (i & 1)), spare(2 * (i & 1) + 1), i < 2 ? low : high)),
    ),
    FOUR.map((i) =>
      store(
        WORDS + 256 * group + 16 * (4 * quarter + i),
        pick(spare(4 + (i & 2)), spare(5 + (i & 2)), i & 1 ? [2, 3, 6, 7] : [0, 1, 4, 5]),
      ),
    ),
  ];
}

function step(group: number, i: number): Code {
  const { mix, word, turns } = ROUNDS[i >> 4];
  const [a, b, c, d] = FOUR.map((n) => register(group, n - i));
  const input = add(load(WORDS + 256 * group + 16 * (word(i) & 15)), load(SINES + 16 * i));
  const turned = or(shiftLeft(get(SPARE), turns[i & 3]), shiftRight(get(SPARE), 32 - turns[i & 3]));
  return [
    set(SPARE, add(add(get(a), input), mix(get(b), get(c), get(d)))),
    set(a, add(get(b), turned)),
  ];
}

function compress(): Code {
  const eachRegister = (emit: (local: number, offset: number) => Code) =>
    GROUPS.map((group) => FOUR.map((i) => emit(register(group, i), 4 * stateOf(4 * group, i))));
  return doWhile(
    [
      GROUPS.map((group) => FOUR.map((quarter) => transpose(group, quarter))),
      eachRegister((local, offset) => set(local, load(offset))),
      Array.from({ length: 64 }, (_, i) => GROUPS.map((group) => step(group, i))),
      eachRegister((local, offset) => store(offset, add(get(local), load(offset)))),
      set(AT, addInts(get(AT), int(64))),
    ],
    isBelow(get(AT), get(LENGTH)),
  );
}

export interface Kernel {
  /** All of its memory. */
  words: Int32Array;
  /** Takes `length` bytes, a multiple of 64, from each lane's address into its state. */
  run(length: number): void;
}

let compiled: WebAssembly.Module | undefined;

export function makeKernel(bytes: number): Kernel {
  compiled ??= new WebAssembly.Module(assemble(compress(), REGISTERS + LANES));
  const { exports } = new WebAssembly.Instance<{ run: Kernel['run']; memory: WebAssembly.Memory }>(
    compiled,
  );
  exports.memory.grow(Math.ceil(bytes / 2 ** 16));
  const words = new Int32Array(exports.memory.buffer);
  for (let i = 0, at = SINES / 4; i < 64; i++)
    words.fill(Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32), at, (at += 4));
  return { words, run: exports.run };
}
