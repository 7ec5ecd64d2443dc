/** Decodes JPEG XL with libjxl, whose build here gives 8-bit sRGB whatever the file holds. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Jxl from '@jsquash/jxl/codec/dec/jxl_dec.js';
import { importModule } from '../system/import-module.ts';
import { asTiff } from './raw-tiff.ts';
import type { SampleFormat } from './stored-picture.ts';
import { NO_PRINTING, WasmDecoder } from './wasm-decoder.ts';

interface Libjxl {
  HEAPU8: Uint8Array;
  decode(file: Uint8Array): { data: Uint8ClampedArray; width: number; height: number } | null;
}

const decoder = new WasmDecoder('JPEG XL', async (): Promise<Libjxl> => {
  const { default: start } = await importModule<typeof Jxl>('@jsquash/jxl/codec/dec/jxl_dec.js');
  // Unless it is given the binary, the module tries to fetch it.
  const binary = createRequire(import.meta.url).resolve('@jsquash/jxl/codec/dec/jxl_dec.wasm');
  return start({ ...NO_PRINTING, wasmBinary: readFileSync(binary) });
});

/** Returns the picture, or an animation's first frame, upright and as a TIFF. */
export function decodeJxl(bytes: Buffer, samples: SampleFormat): Promise<Buffer> {
  return decoder.run((jxl) => {
    const image = jxl.decode(bytes);
    if (!image) return undefined;
    const { width, height } = image;
    const data = new Uint8Array(image.data.buffer, image.data.byteOffset, image.data.length);
    return asTiff({ data, width, height, bytesPerPixel: 4, bytesPerRow: 4 * width }, samples);
  });
}
