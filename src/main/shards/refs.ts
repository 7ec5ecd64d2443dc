/** Works with a shard's layers without opening it. */
import { refOf, type Layer, type ShardRef } from '../formats/shard.ts';
import { keyOf } from '../system/fingerprint.ts';
import { readsCaption } from './computed.ts';
import { editsBetween } from './layers.ts';

export function addLayers<Ref extends ShardRef>(ref: Ref, ...added: Layer[]): Ref {
  return added.length > 0 ? { ...ref, layers: [...(ref.layers ?? []), ...added] } : ref;
}

/** The columns that a layer gives or changes. Undefined for one that may change any. */
function columnsIn(layer: Layer): string[] | undefined {
  if (layer.kind === 'pick' || layer.kind === 'crops') return undefined;
  if (layer.kind === 'edits' || layer.kind === 'constant') return [layer.field.name];
  return layer.kind === 'cast' ? layer.fields.map(({ name }) => name) : layer.columns;
}

/** Whether any layer gives or changes the column. */
export function isLayered({ layers = [] }: ShardRef, column: string): boolean {
  return layers.some((layer) => columnsIn(layer)?.includes(column) ?? true);
}

/**
 * Returns `ref` without the layers that these columns do not depend on, so that a task need not
 * carry them.
 */
export function refForColumns(ref: ShardRef, names: string[]): ShardRef {
  const { file, identity, layers = [] } = ref;
  if (layers.some((layer) => !columnsIn(layer))) return refOf(ref);
  const givesWanted = (layer: Layer) => columnsIn(layer)?.some((name) => names.includes(name));
  const wantsComputed = layers.some((layer) => layer.kind === 'computed' && givesWanted(layer));
  // Of edits, only those of a caption change what is computed.
  const feedsComputed = (layer: Layer) => layer.kind !== 'edits' || names.some(readsCaption);
  const needed = layers.filter(
    (layer) => givesWanted(layer) || (wantsComputed && feedsComputed(layer)),
  );
  return { file, identity, layers: needed };
}

/**
 * Returns `ref` without the edits that lie before the first of `rows` or after the last. `rows`
 * rise.
 */
export function refForRows(ref: ShardRef, rows: Uint32Array): ShardRef {
  const layers = ref.layers?.map((layer) =>
    layer.kind === 'edits' ? editsBetween(layer, rows[0], rows[rows.length - 1] + 1) : layer,
  );
  return { ...refOf(ref), layers };
}

/** A key that is the same for two refs that read alike. */
export function refKey({ file, identity, layers = [] }: ShardRef): string {
  const keys = layers.map((layer) => ('key' in layer ? layer.key : keyOf(layer)));
  return [file, identity, ...keys].join('\0');
}
