/** As much of WebAssembly's binary format as one function over vectors of four integers needs. */

/** Instructions as bytes. Each builder below takes its operands, so that code reads as expressions. */
export type Code = number | Code[];

/** LEB128 of a number that is not negative. Its top bit is clear, so it is the signed form too. */
function leb(value: number): Code {
  return value < 64 ? value : [(value & 127) | 128, leb(value >>> 7)];
}

function bytesOf(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (const part of code) bytesOf(part, bytes);
  return bytes;
}

function sized(code: Code): Code {
  const bytes = bytesOf(code);
  return [leb(bytes.length), bytes];
}

const [I32, V128, END] = [0x7f, 0x7b, 0x0b];
const vector = (opcode: number): Code => [0xfd, opcode < 128 ? opcode : leb(opcode)];

export const int = (value: number): Code => [0x41, leb(value)];
export const get = (local: number): Code => [0x20, leb(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, leb(local)];
export const loadInt = (offset: number): Code => [int(0), 0x28, 2, leb(offset)];
export const addInts = (a: Code, b: Code): Code => [a, b, 0x6a];
export const isBelow = (a: Code, b: Code): Code => [a, b, 0x49];
export const doWhile = (body: Code, test: Code): Code => [0x03, 0x40, body, test, 0x0d, 0, END];

export const load = (offset: number, base = int(0)): Code => [base, vector(0), 4, leb(offset)];
export const store = (offset: number, value: Code): Code => [
  int(0),
  value,
  vector(11),
  4,
  leb(offset),
];
export const not = (a: Code): Code => [a, vector(77)];
export const and = (a: Code, b: Code): Code => [a, b, vector(78)];

export const or = (a: Code, b: Code): Code => [a, b, vector(80)];
export const xor = (a: Code, b: Code): Code => [a, b, vector(81)];
export const shiftLeft = (a: Code, bits: number): Code => [a, int(bits), vector(171)];
export const shiftRight = (a: Code, bits: number): Code => [a, int(bits), vector(173)];
export const add = (a: Code, b: Code): Code => [a, b, vector(174)];

/** Four of the eight integers of `a` and `b`. */
export function pick(a: Code, b: Code, integers: number[]): Code {
  return [a, b, vector(13), integers.map((i) => [4 * i, 4 * i + 1, 4 * i + 2, 4 * i + 3])];
}

/**
 * A module that exports an empty `memory`, and `run`. Local 0 of `run` is its one integer
 * argument, local 1 is an integer, and `vectors` more follow.
 */
export function assemble(body: Code, vectors: number): Uint8Array<ArrayBuffer> {
  const name = (text: string) => sized([...Buffer.from(text)]);
  const section = (id: number, ...items: Code[]) => [id, sized([items.length, items])];
  return Uint8Array.from(
    bytesOf([
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [0x60, 1, I32, 0]),
      section(3, 0),
      section(5, [0, 0]),
      section(7, [name('run'), 0, 0], [name('memory'), 2, 0]),
      section(10, sized([2, [1, I32], [leb(vectors), V128], body, END])),
    ]),
  );
}
