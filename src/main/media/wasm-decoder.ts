import { InputError } from '../../shared/errors.ts';
import { Unreadable } from './limits.ts';

/** Emscripten would print the decoders' complaints, which the error for the file replaces. */
export const NO_PRINTING = { print: () => undefined, printErr: () => undefined };

/** WebAssembly memory never shrinks, so an instance that has grown past this is let go. */
const MAX_KEPT_BYTES = 512 << 20;

/** One instance for each thread, started at the first picture and kept for the next. */
export class WasmDecoder<Instance extends { HEAPU8: Uint8Array }> {
  private instance?: Promise<Instance>;

  constructor(
    private readonly format: string,
    private readonly start: () => Promise<Instance>,
  ) {}

  /** `decode` gives undefined for a file that the decoder refuses. */
  async run<T>(decode: (instance: Instance) => T | undefined): Promise<T> {
    const instance = await (this.instance ??= this.start());
    const hasGrown = () => instance.HEAPU8.length > MAX_KEPT_BYTES;
    let result: T | undefined;
    try {
      result = decode(instance);
    } catch (error) {
      // An abort leaves its memory in an unknown state.
      this.instance = undefined;
      if (error instanceof InputError) throw error;
      if (hasGrown()) throw new Unreadable(`The ${this.format} is too large to decode`);
    }
    if (hasGrown()) this.instance = undefined;
    if (result === undefined) throw new InputError(`The ${this.format} is damaged or cut off`);
    return result;
  }
}
