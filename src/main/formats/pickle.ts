/**
 * Reads the data in a Python pickle, protocols 2 to 5. A pickle is a program; this runs none of it.
 * The few callables that plain data is pickled with are recognised by name, and any other is refused.
 */
import { InputError } from '../../shared/errors.ts';
import type { PythonScalar } from '../../shared/python.ts';

/** A value read from a pickle. Lists, tuples and sets are all arrays. */
export type Pickled = PythonScalar | Pickled[] | Map<Pickled, Pickled> | Buffer | CallableName;

/** Stands on the stack for a callable, or for a NumPy dtype such as `f8`, until it is used. */
interface CallableName {
  callable: string;
}

/** The opcodes that start and end a pickle. All go by their names in Python's `pickletools`. */
const PROTO = 0x80;
const STOP = 0x2e;

const SEQUENCES = /^(builtins|__builtin__)\.(set|frozenset|list|tuple)$/;
const MAPPINGS = /^(builtins\.dict|collections\.(OrderedDict|defaultdict|Counter))$/;
const FACTORIES = /^(builtins|__builtin__)\.(int|long|float|str|unicode|bool)$/;
const NUMPY = /^(numpy\.(dtype|_?core\.multiarray\.scalar)|_codecs\.encode)$/;

function isCallableName(value: Pickled | undefined): value is CallableName {
  return typeof value === 'object' && value !== null && 'callable' in value;
}

function signedInteger(bytes: Buffer): bigint {
  if (bytes.length > 64) throw new RangeError('it holds an integer of over 64 bytes');
  const hex = Buffer.from(bytes).reverse().toString('hex');
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${hex}`));
}

/** Scores and sizes computed with NumPy are often pickled as its scalars. */
function numpyScalar([dtype, bytes]: Pickled[]): PythonScalar {
  if (isCallableName(dtype) && Buffer.isBuffer(bytes)) {
    if (dtype.callable === 'f4') return bytes.readFloatLE();
    if (dtype.callable === 'f8') return bytes.readDoubleLE();
    if (dtype.callable === 'b1') return bytes[0] !== 0;
    if (/^i\d$/.test(dtype.callable)) return signedInteger(bytes);
    if (/^u\d$/.test(dtype.callable)) return BigInt.asUintN(bytes.length * 8, signedInteger(bytes));
  }
  throw new RangeError('it holds a NumPy value that is no plain number');
}

/** Refuses any callable but the few that plain data is pickled with. */
function allowedCallable(module: Pickled, name: Pickled): CallableName {
  const callable = [module, name].map((part) => (typeof part === 'string' ? part : '?')).join('.');
  if ([SEQUENCES, MAPPINGS, FACTORIES, NUMPY].some((known) => known.test(callable)))
    return { callable };
  throw new RangeError(
    `it calls ${callable.slice(0, 80)}, and Quiver never runs code from a pickle`,
  );
}

/** The value that calling `target` would give, worked out without calling anything. */
function construct(target: Pickled, args: Pickled): Pickled {
  if (!isCallableName(target) || !Array.isArray(args))
    throw new RangeError('it calls what is not callable');
  const [first] = args;
  if (SEQUENCES.test(target.callable)) return Array.isArray(first) ? first : [];
  if (MAPPINGS.test(target.callable)) return first instanceof Map ? first : new Map();
  if (target.callable === 'numpy.dtype' && typeof first === 'string') return { callable: first };
  if (target.callable === '_codecs.encode' && typeof first === 'string')
    return Buffer.from(first, 'latin1');
  return numpyScalar(args);
}

/**
 * The stack machine that a pickle's opcodes drive. It throws a RangeError for whatever it cannot
 * read.
 */
class Unpickler {
  /** The position of the next byte. */
  at = 0;
  private readonly stack: Pickled[] = [];
  private readonly marks: number[] = [];
  private readonly memo: Pickled[] = [];

  constructor(private readonly bytes: Buffer) {}

  /** Moves past `length` bytes, and returns where they start. */
  private advance(length: number): number {
    if (this.at + length > this.bytes.length) throw new RangeError('it is cut off');
    const start = this.at;
    this.at += length;
    return start;
  }

  private readUnsigned(width: number): number {
    const start = this.advance(width);
    return width === 8
      ? Number(this.bytes.readBigUInt64LE(start))
      : this.bytes.readUIntLE(start, width);
  }

  /** Reads a length that is `width` bytes wide, and then that many bytes. */
  private readBytes(width: number): Buffer {
    const start = this.advance(this.readUnsigned(width));
    return this.bytes.subarray(start, this.at);
  }

  private readText(width: number): string {
    const start = this.advance(this.readUnsigned(width));
    return this.bytes.toString('utf8', start, this.at);
  }

  private readLine(): string {
    const end = this.bytes.indexOf('\n', this.at);
    if (end < 0) throw new RangeError('it is cut off');
    const start = this.advance(end + 1 - this.at);
    return this.bytes.toString('utf8', start, end);
  }

  private top(): Pickled {
    if (this.stack.length === 0) throw new RangeError('it is damaged');
    return this.stack[this.stack.length - 1];
  }

  private pop(count: number): Pickled[] {
    if (count > this.stack.length || count < 0) throw new RangeError('it is damaged');
    return this.stack.splice(this.stack.length - count);
  }

  private popToMark(): Pickled[] {
    return this.pop(this.stack.length - (this.marks.pop() ?? -1));
  }

  /** Adds items to the list on top of the stack, or keys and values in turn to the dict there. */
  private extend(items: Pickled[]): void {
    const target = this.top();
    if (Array.isArray(target)) for (const item of items) target.push(item);
    else if (target instanceof Map) {
      for (let i = 0; i + 1 < items.length; i += 2) target.set(items[i], items[i + 1]);
    } else throw new RangeError('it is damaged');
  }

  private memoise(index: number): void {
    if (index > this.memo.length + 1) throw new RangeError('it is damaged');
    this.memo[index] = this.top();
  }

  private recall(index: number): Pickled {
    if (this.memo[index] === undefined) throw new RangeError('it is damaged');
    return this.memo[index];
  }

  /** The value that an opcode pushes, or undefined for one that pushes none. */
  // prettier-ignore
  private pushedValue(opcode: number): Pickled | undefined {
    switch (opcode) {
      case 0x4e: return null; // NONE
      case 0x88: return true; // NEWTRUE
      case 0x89: return false; // NEWFALSE
      case 0x4b: return BigInt(this.readUnsigned(1)); // BININT1
      case 0x4d: return BigInt(this.readUnsigned(2)); // BININT2
      case 0x4a: return BigInt(this.readUnsigned(4) | 0); // BININT
      case 0x8a: return signedInteger(this.readBytes(1)); // LONG1
      case 0x47: return this.bytes.readDoubleBE(this.advance(8)); // BINFLOAT
      case 0x8c: case 0x55: return this.readText(1); // SHORT_BINUNICODE, SHORT_BINSTRING
      case 0x58: case 0x54: return this.readText(4); // BINUNICODE, BINSTRING
      case 0x8d: return this.readText(8); // BINUNICODE8
      case 0x43: return this.readBytes(1); // SHORT_BINBYTES
      case 0x42: return this.readBytes(4); // BINBYTES
      case 0x5d: case 0x29: case 0x8f: return []; // EMPTY_LIST, EMPTY_TUPLE, EMPTY_SET
      case 0x7d: return new Map(); // EMPTY_DICT
      case 0x85: case 0x86: case 0x87: return this.pop(opcode - 0x84); // TUPLE1 to TUPLE3
      case 0x74: case 0x91: return this.popToMark(); // TUPLE, FROZENSET
      case 0x68: return this.recall(this.readUnsigned(1)); // BINGET
      case 0x6a: return this.recall(this.readUnsigned(4)); // LONG_BINGET
      case 0x63: return allowedCallable(this.readLine(), this.readLine()); // GLOBAL
      case 0x93: { const [module, name] = this.pop(2); return allowedCallable(module, name); } // STACK_GLOBAL
      case 0x52: { const [target, args] = this.pop(2); return construct(target, args); } // REDUCE
      default: return undefined;
    }
  }

  /** Carries out an opcode that pushes no value. */
  // prettier-ignore
  private applyOpcode(opcode: number): unknown {
    switch (opcode) {
      case 0x80: return this.advance(1); // PROTO
      case 0x95: return this.advance(8); // FRAME
      case 0x28: return this.marks.push(this.stack.length); // MARK
      case 0x94: return this.memoise(this.memo.length); // MEMOIZE
      case 0x71: return this.memoise(this.readUnsigned(1)); // BINPUT
      case 0x72: return this.memoise(this.readUnsigned(4)); // LONG_BINPUT
      case 0x61: return this.extend(this.pop(1)); // APPEND
      case 0x73: return this.extend(this.pop(2)); // SETITEM
      case 0x65: case 0x75: case 0x90: return this.extend(this.popToMark()); // APPENDS, SETITEMS, ADDITEMS
      case 0x62: return this.pop(1); // BUILD, which here only gives a dtype its state
      default: throw new RangeError(`it uses opcode 0x${opcode.toString(16)}, which is not plain data`);
    }
  }

  run(): Pickled {
    if (this.bytes[0] !== PROTO) throw new RangeError('it is not a pickle of protocol 2 to 5');
    for (;;) {
      const opcode = this.bytes[this.advance(1)];
      if (opcode === STOP) return this.top();
      const value = this.pushedValue(opcode);
      if (value === undefined) this.applyOpcode(opcode);
      else this.stack.push(value);
    }
  }
}

export function readPickle(bytes: Buffer, name: string): Pickled {
  const unpickler = new Unpickler(bytes);
  try {
    return unpickler.run();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      `${name}, byte ${unpickler.at}: ${error.message}. ` +
        'Save a plain set, list or dict with pickle.dump, or use a .txt or .json file.',
    );
  }
}
