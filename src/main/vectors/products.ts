/** Dot products in bulk. ONNX Runtime multiplies matrices many times as fast as JavaScript does. */
import type { UnitVector } from './arithmetic.ts';
import { loadRuntime, LOG_ONLY_FATAL, type OnnxSession } from './runtime.ts';

// The numbers of the fields of each message in onnx.proto.
const MODEL = { irVersion: 1, graph: 7, opset: 8 };
const OPSET = { version: 2 };
const GRAPH = { node: 1, name: 2, input: 11, output: 12 };
const NODE = { input: 1, output: 2, operation: 4, attribute: 5 };
const ATTRIBUTE = { name: 1, integer: 3 };
const VALUE = { name: 1, type: 2 };
const TYPE = { tensor: 1 };
const TENSOR_TYPE = { element: 1 };

const FLOAT = 1;
const LENGTH_DELIMITED = 2;

/**
 * Encodes one field of a protocol buffer, which holds a number, or else texts and other fields. Every
 * number and length here is below 128, and so takes one byte.
 */
function protoField(number: number, ...parts: (number | string | Buffer)[]): Buffer {
  const [first] = parts;
  if (typeof first === 'number') return Buffer.from([number << 3, first]);
  const body = Buffer.concat(
    parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from(`${part}`))),
  );
  return Buffer.concat([Buffer.from([(number << 3) | LENGTH_DELIMITED, body.length]), body]);
}

/** Returns an ONNX model of one operation, `c = a × transposed b`. */
function productModel(): Buffer {
  function floatTensor(name: string): Buffer[] {
    const tensorType = protoField(TYPE.tensor, protoField(TENSOR_TYPE.element, FLOAT));
    return [protoField(VALUE.name, name), protoField(VALUE.type, tensorType)];
  }
  // Field 20, whose number takes two bytes, says that the attribute is an integer.
  const isInteger = Buffer.from([0xa0, 0x01, 2]);
  const transposeB = [
    protoField(ATTRIBUTE.name, 'transB'),
    protoField(ATTRIBUTE.integer, 1),
    isInteger,
  ];
  const node = [
    protoField(NODE.input, 'a'),
    protoField(NODE.input, 'b'),
    protoField(NODE.output, 'c'),
    protoField(NODE.operation, 'Gemm'),
    protoField(NODE.attribute, ...transposeB),
  ];
  const graph = [
    protoField(GRAPH.node, ...node),
    protoField(GRAPH.name, 'products'),
    protoField(GRAPH.input, ...floatTensor('a')),
    protoField(GRAPH.input, ...floatTensor('b')),
    protoField(GRAPH.output, ...floatTensor('c')),
  ];
  return Buffer.concat([
    protoField(MODEL.irVersion, 8),
    protoField(MODEL.graph, ...graph),
    protoField(MODEL.opset, protoField(OPSET.version, 13)),
  ]);
}

/** Some vectors side by side in memory, as the rows of a matrix. */
export class VectorBlock {
  private readonly values: Float32Array;
  count = 0;

  constructor(
    capacity: number,
    readonly width: number,
  ) {
    this.values = new Float32Array(capacity * width);
  }

  fill(vectors: UnitVector[]): void {
    vectors.forEach((vector, i) => this.values.set(vector, i * this.width));
    this.count = vectors.length;
  }

  asTensor() {
    const { count, width } = this;
    const { Tensor } = loadRuntime();
    return new Tensor('float32', this.values.subarray(0, count * width), [count, width]);
  }
}

export class MatrixMultiplier {
  private constructor(private readonly session: OnnxSession) {}

  static async start(): Promise<MatrixMultiplier> {
    return new MatrixMultiplier(
      await loadRuntime().InferenceSession.create(productModel(), LOG_ONLY_FATAL),
    );
  }

  /** Returns, for each vector of `a` in turn, its dot products with all of `b`. */
  async multiply(a: VectorBlock, b: VectorBlock): Promise<Float32Array> {
    const { data } = (await this.session.run({ a: a.asTensor(), b: b.asTensor() })).c;
    if (data instanceof Float32Array) return data;
    throw new Error('A product of floats is not one of floats');
  }

  stop(): Promise<void> {
    return this.session.release();
  }
}
