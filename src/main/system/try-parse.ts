import type * as z from 'zod';

/** Parses JSON of this shape. Returns undefined for any other text. */
export function tryParse<T>(shape: z.ZodType<T>, text: string): T | undefined {
  try {
    return shape.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
