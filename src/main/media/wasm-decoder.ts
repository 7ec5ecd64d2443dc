import { InputError } from '../../shared/errors.ts';
import { UnsupportedMedia } from './limits.ts';

/**
 * Options that keep Emscripten from printing a decoder's complaints, which the file's error
 * replaces.
 */
export const NO_PRINTING = { print: () => undefined, printErr: () => undefined };

/** WebAssembly memory never shrinks, so an instance that has grown past this is let go. */
const MAX_KEPT_BYTES = 512 << 20;

/**
 * Holds the instance of a WebAssembly decoder. Each thread has one, which is started at the first
 * picture and kept for the next.
 */
export class WasmDecoder<Instance extends { HEAPU8: Uint8Array }> {
  private instance?: Promise<Instance>;

  constructor(
    private readonly format: string,
    private readonly start: () => Promise<Instance>,
  ) {}

  /**
   * Calls `decode` with the instance, and turns its failures into InputErrors. `decode` returns
   * undefined for a file that the decoder refuses.
   */
  async run<T>(decode: (instance: Instance) => T | undefined): Promise<T> {
    this.instance ??= this.start();
    const instance = await this.instance;
    const hasGrown = () => instance.HEAPU8.length > MAX_KEPT_BYTES;
    let result: T | undefined;
    try {
      result = decode(instance);
    } catch (error) {
      // An abort leaves its memory in an unknown state.
      this.instance = undefined;
      if (error instanceof InputError) throw error;
      if (hasGrown()) throw new UnsupportedMedia(`The ${this.format} is too large to decode`);
    }
    if (hasGrown()) this.instance = undefined;
    if (result === undefined) throw new InputError(`The ${this.format} is damaged or cut off`);
    return result;
  }
}
