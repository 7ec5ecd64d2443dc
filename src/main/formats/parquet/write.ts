import { Message } from 'apache-arrow/ipc/metadata/message';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { parseDtype, type Dtype } from '../../../shared/dtypes.ts';
import { contains, isBinary, stored, type Feature, type Field } from '../../../shared/features.ts';
import { OutputFile } from '../../system/output.ts';
import { arrowSchema } from '../arrow/schema.ts';
import { frameMessage } from '../arrow/write.ts';
import { cellBytes, isBytes, type Cell } from '../cell.ts';
import { featuresMetadata, METADATA_KEY } from '../declared.ts';

/** The Hub's viewer reads a whole row group to show a row, so those of media are kept small. */
const GROUP_BYTES = 100e6;
const [MEDIA_GROUP_ROWS, GROUP_ROWS] = [100, 50_000];
const UNITS = { s: 'MILLIS', ms: 'MILLIS', us: 'MICROS', ns: 'NANOS' } as const;

const INTEGERS = [
  'INT_8',
  'INT_16',
  'INT_32',
  'INT_64',
  'UINT_8',
  'UINT_16',
  'UINT_32',
  'UINT_64',
] as const;

type SchemaElement = ConstructorParameters<typeof ParquetWriter>[0]['schema'][number];

function leafType(dtype: Dtype): Omit<SchemaElement, 'name'> {
  const physical = 'bits' in dtype && dtype.bits === 64 ? 'INT64' : 'INT32';
  switch (dtype.type) {
    case 'null':
      return { type: 'INT32', logical_type: { type: 'NULL' } };
    case 'bool':
      return { type: 'BOOLEAN' };
    case 'int':
      // The writer encodes the newer INTEGER annotation in a way that pyarrow refuses.
      return {
        type: physical,
        converted_type: INTEGERS[Math.log2(dtype.bits / 8) + (dtype.signed ? 0 : 4)],
      };
    case 'float':
      if (dtype.bits > 16) return { type: dtype.bits === 32 ? 'FLOAT' : 'DOUBLE' };
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2, logical_type: { type: 'FLOAT16' } };
    case 'string':
      return { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };
    case 'binary':
      return { type: 'BYTE_ARRAY' };
    case 'date':
      return { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } };
    case 'time':
      return {
        type: physical,
        logical_type: { type: 'TIME', isAdjustedToUTC: false, unit: UNITS[dtype.unit] },
      };
    case 'timestamp':
      return {
        type: physical,
        logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: !!dtype.zone, unit: UNITS[dtype.unit] },
      };
    case 'duration':
      return { type: physical };
    case 'decimal':
      return {
        type: 'FIXED_LEN_BYTE_ARRAY',
        type_length: dtype.bits / 8,
        converted_type: 'DECIMAL',
        precision: dtype.precision,
        scale: dtype.scale,
      };
  }
}

function elementsOf({ name, feature }: Field): SchemaElement[] {
  const type = stored(feature);
  const own = { name, repetition_type: 'OPTIONAL' } as const;
  if (type.kind === 'struct')
    return [{ ...own, num_children: type.fields.length }, ...type.fields.flatMap(elementsOf)];
  if (type.kind !== 'list')
    return [{ ...own, ...leafType(parseDtype(type.kind === 'value' ? type.dtype : 'binary')) }];
  return [
    { ...own, converted_type: 'LIST', logical_type: { type: 'LIST' }, num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...elementsOf({ name: 'element', feature: type.item }),
  ];
}

/** Parquet has no unit of whole seconds, and counts dates in days. */
function toNumber(cell: number | bigint, dtype: Dtype): number | bigint {
  if (!('bits' in dtype) || dtype.type === 'float') return Number(cell);
  if (dtype.type === 'date') return Math.floor(Number(cell) / (dtype.bits === 64 ? 86_400_000 : 1));
  const scaled =
    (dtype.type === 'time' || dtype.type === 'timestamp') && dtype.unit === 's'
      ? BigInt(cell) * 1000n
      : cell;
  return dtype.bits > 32 || dtype.type === 'decimal' ? BigInt(scaled) : Number(scaled);
}

function valueWriter(feature: Feature): (cell: Cell) => unknown {
  const type = stored(feature);
  if (type.kind === 'list') {
    const write = valueWriter(type.item);
    return (cell) => (Array.isArray(cell) ? cell.map(write) : null);
  }
  if (type.kind === 'struct') {
    const writers = type.fields.map((field) => valueWriter(field.feature));
    return (cell) =>
      Array.isArray(cell)
        ? Object.fromEntries(type.fields.map(({ name }, i) => [name, writers[i](cell[i])]))
        : null;
  }
  const dtype = parseDtype(type.kind === 'value' ? type.dtype : 'binary');
  return (cell) =>
    isBytes(cell)
      ? cell.read()
      : typeof cell === 'number' || typeof cell === 'bigint'
        ? toNumber(cell, dtype)
        : cell;
}

/** Hands each finished row group to the file, so that memory holds one at most. */
class Sink extends ByteWriter {
  constructor(private readonly output: OutputFile) {
    super();
  }

  flush(): void {
    this.output.write(new Uint8Array(this.buffer, 0, this.index));
    this.index = 0;
  }

  override finish(): void {
    this.flush();
  }
}

/** Writes cells of the `physical` types, and declares them to `datasets` as `fields`. */
export class ParquetFileWriter {
  readonly output: OutputFile;
  private readonly writer: ParquetWriter;
  private readonly hasBytes: boolean[];
  private pending: Cell[][] = [];
  private pendingBytes = 0;

  constructor(
    path: string,
    fields: Field[],
    private readonly physical: Field[],
  ) {
    this.output = new OutputFile(path);
    this.hasBytes = physical.map(({ feature }) => contains(feature, isBinary));
    this.writer = new ParquetWriter({
      writer: new Sink(this.output),
      schema: [{ name: 'schema', num_children: physical.length }, ...physical.flatMap(elementsOf)],
      statistics: false,
      kvMetadata: [
        { key: METADATA_KEY, value: featuresMetadata(fields) },
        {
          key: 'ARROW:schema',
          value: frameMessage(Message.from(arrowSchema(fields, physical))).toString('base64'),
        },
      ],
    });
  }

  add(row: Cell[]): void {
    const bytes = cellBytes(row);
    const isFull =
      this.pending.length >= (this.hasBytes.includes(true) ? MEDIA_GROUP_ROWS : GROUP_ROWS);
    if (isFull || this.pendingBytes + bytes > GROUP_BYTES) this.flush();
    this.pending.push(row);
    this.pendingBytes += bytes;
  }

  private flush(): void {
    const columnData = this.physical.map(({ name, feature }, column) => {
      const write = valueWriter(feature);
      // Media is compressed already.
      const storage =
        this.hasBytes[column] && ({ codec: 'UNCOMPRESSED', encoding: 'PLAIN' } as const);
      return { name, data: this.pending.map((row) => write(row[column])), ...storage };
    });
    void this.writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    this.pending = [];
    this.pendingBytes = 0;
  }

  finish(): void {
    this.flush();
    void this.writer.finish();
    this.output.commit();
  }
}
