/** Features as the Arrow schema that `datasets` would give them. */
import { Field as ArrowField, Schema } from 'apache-arrow/schema';
import * as arrow from 'apache-arrow/type';
import { parseDtype, TIME_UNITS } from '../../../shared/dtypes.ts';
import { storageFeature, type Feature, type Field } from '../../../shared/features.ts';
import { featuresMetadata, METADATA_KEY } from '../declared.ts';

/** The key of the metadata that holds a shard's `origin`. */
export const ORIGIN_KEY = 'quiver.origin';

const INT_WIDTHS = [8, 16, 32, 64] as const;

function valueType(name: string): arrow.DataType {
  const dtype = parseDtype(name);
  switch (dtype.type) {
    case 'null':
      return new arrow.Null();
    case 'bool':
      return new arrow.Bool();
    case 'int':
      return new arrow.Int(dtype.signed, INT_WIDTHS[Math.log2(dtype.bits / 8)]);
    case 'float':
      return new arrow.Float(Math.log2(dtype.bits / 16));
    case 'string':
      return dtype.large ? new arrow.LargeUtf8() : new arrow.Utf8();
    case 'binary':
      return dtype.large ? new arrow.LargeBinary() : new arrow.Binary();
    case 'date':
      return dtype.bits === 32 ? new arrow.DateDay() : new arrow.DateMillisecond();
    case 'time':
      return new arrow.Time(TIME_UNITS.indexOf(dtype.unit), dtype.bits === 32 ? 32 : 64);
    case 'timestamp':
      return new arrow.Timestamp(TIME_UNITS.indexOf(dtype.unit), dtype.zone);
    case 'duration':
      return new arrow.Duration(TIME_UNITS.indexOf(dtype.unit));
    case 'decimal':
      return new arrow.Decimal(dtype.scale, dtype.precision, dtype.bits);
  }
}

function arrowType(feature: Feature, itemName: string): arrow.DataType {
  const type = storageFeature(feature);
  switch (type.kind) {
    case 'value':
      return valueType(type.dtype);
    case 'struct':
      return new arrow.Struct(type.fields.map((field) => arrowField(field, itemName)));
    case 'list': {
      const item = arrowField({ name: itemName, feature: type.item }, itemName);
      if (type.length !== undefined) return new arrow.FixedSizeList(type.length, item);
      return type.large ? new arrow.LargeList(item) : new arrow.List(item);
    }
    case 'image':
    case 'audio':
      return new arrow.Binary();
    case 'unsupported':
      return new arrow.Null();
  }
}

/** A field as Arrow's. `itemName` is what the items of its lists are called. */
export function arrowField({ name, feature }: Field, itemName = 'item'): ArrowField {
  const metadata = new Map<string, string>();
  if (feature.kind === 'array') {
    const extension = `datasets.features.features.Array${feature.shape.length}DExtensionType`;
    metadata.set('ARROW:extension:name', extension);
    metadata.set('ARROW:extension:metadata', JSON.stringify([feature.shape, feature.dtype]));
  }
  return new ArrowField(name, arrowType(feature, itemName), true, metadata);
}

/** A schema that stores the `physical` types, and declares them to `datasets` as `fields`. */
export function arrowSchema(fields: Field[], physical = fields, origin?: string): Schema {
  const metadata = new Map([[METADATA_KEY, featuresMetadata(fields)]]);
  if (origin) metadata.set(ORIGIN_KEY, origin);
  return new Schema(
    physical.map((field) => arrowField(field)),
    metadata,
  );
}
