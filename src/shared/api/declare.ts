/**
 * How a call is declared: `takes({ path }).gives<string>()` has an input, which is checked, and the
 * type of a result.
 */
import * as z from 'zod';

export const count = z.number().int().nonnegative();
export const path = z
  .string()
  .min(1)
  .regex(/^[^\0]*$/);
export const paths = z.array(path).min(1);

interface Call<Input, Result> {
  input: z.ZodType<Input>;
  /** Never set. It only carries the type. */
  result?: () => Result;
}

/** Declares a call whose input is a whole schema, such as a union. */
export function takesOneOf<Input>(input: z.ZodType<Input>) {
  return { gives: <Result = void>(): Call<Input, Result> => ({ input }) };
}

/** Declares a call by the properties of its input. */
export const takes = <Shape extends z.ZodRawShape>(shape: Shape) => takesOneOf(z.object(shape));

/** Declares a call on the open workspace, whose id it takes as `workspace`. */
export const inWorkspace = <Shape extends z.ZodRawShape>(shape: Shape) =>
  takes({ workspace: z.string(), ...shape });
