/** How a call is declared: the input that it takes, which is checked, and the type that it gives. */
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

export function takesOneOf<Input>(input: z.ZodType<Input>) {
  return { gives: <Result = void>(): Call<Input, Result> => ({ input }) };
}

export const takes = <Shape extends z.ZodRawShape>(shape: Shape) => takesOneOf(z.object(shape));
export const inWorkspace = <Shape extends z.ZodRawShape>(shape: Shape) =>
  takes({ workspace: z.string(), ...shape });
