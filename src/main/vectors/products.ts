/** Dot products in bulk. ONNX Runtime multiplies matrices many times as fast as JavaScript does. */
import type { UnitVector } from './arithmetic.ts';
import { loadRuntime, LOG_ONLY_FATAL, type OnnxSession } from './runtime.ts';

/** One field of a protocol buffer. Every number and length here is below 128, and so takes one byte. */
function field(number: number, ...parts: (number | string | Buffer)[]): Buffer {
  const [first] = parts;
  if (typeof first === 'number') return Buffer.from([number << 3, first]);
  const body = Buffer.concat(
    parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from(`${part}`))),
  );
  return Buffer.concat([Buffer.from([(number << 3) | 2, body.length]), body]);
}

/** A model of one step, `c = a × transposed b`. The numbers of the fields are those of onnx.proto. */
function productModel(): Buffer {
  const FLOAT = 1;
  // Field 20, whose number takes two bytes, says that the attribute is an integer.
  const isInteger = Buffer.from([0xa0, 0x01, 2]);
  const floats = (name: string) => [field(1, name), field(2, field(1, field(1, FLOAT)))];
  const transposeB = field(5, field(1, 'transB'), field(3, 1), isInteger);
  const node = field(1, field(1, 'a'), field(1, 'b'), field(2, 'c'), field(4, 'Gemm'), transposeB);
  const inputs = [field(11, ...floats('a')), field(11, ...floats('b'))];
  const graph = field(7, node, field(2, 'products'), ...inputs, field(12, ...floats('c')));
  const irVersion = field(1, 8);
  const opset = field(8, field(2, 13));
  return Buffer.concat([irVersion, graph, opset]);
}

/** Vectors side by side in memory. */
export class VectorBlock {
  private readonly values: Float32Array;
  count = 0;

  constructor(
    most: number,
    readonly width: number,
  ) {
    this.values = new Float32Array(most * width);
  }

  fill(vectors: UnitVector[]): void {
    vectors.forEach((vector, i) => this.values.set(vector, i * this.width));
    this.count = vectors.length;
  }

  asTensor() {
    const { count, width } = this;
    return new (loadRuntime().Tensor)('float32', this.values.subarray(0, count * width), [
      count,
      width,
    ]);
  }
}

export class MatrixMultiplier {
  private constructor(private readonly session: OnnxSession) {}

  static async start(): Promise<MatrixMultiplier> {
    return new MatrixMultiplier(
      await loadRuntime().InferenceSession.create(productModel(), LOG_ONLY_FATAL),
    );
  }

  /** For each vector of `a`, its products with all of `b`. */
  async multiply(a: VectorBlock, b: VectorBlock): Promise<Float32Array> {
    const { data } = (await this.session.run({ a: a.asTensor(), b: b.asTensor() })).c;
    if (data instanceof Float32Array) return data;
    throw new Error('A product of floats is not one of floats');
  }

  stop(): Promise<void> {
    return this.session.release();
  }
}
