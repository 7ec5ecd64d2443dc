import { ArrowDown, ArrowUp, ListFilter } from 'lucide-react';
import type { Filter } from '../../shared/api/view.ts';
import {
  describeFeature,
  isNumeric,
  isSortable,
  isText,
  type Field,
} from '../../shared/features.ts';
import { SelectField, type Options } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Popover } from '../controls/Popover.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useStore } from '../store/store.ts';
import type { Leaf } from './columns.tsx';

function FilterForm({
  field: { name: column, feature },
  filter,
}: {
  field: Field;
  filter?: Filter;
}) {
  const setFilter = useStore((state) => state.setFilter);
  if (isText(feature)) {
    const text = filter?.kind === 'contains' ? filter.text : '';
    return (
      <TextField
        label="Contains"
        value={text}
        onChange={(next) =>
          setFilter(column, next ? { kind: 'contains', column, text: next } : undefined)
        }
      />
    );
  }
  const range = filter?.kind === 'range' ? filter : undefined;
  if (feature.kind === 'label') {
    const options: Options<string> = [
      ['', 'Any'],
      ...feature.names.map((name, i) => [String(i), name] as const),
    ];
    const choose = (value: string) =>
      setFilter(
        column,
        value ? { kind: 'range', column, min: Number(value), max: Number(value) } : undefined,
      );
    return (
      <SelectField
        label="Class"
        value={String(range?.min ?? '')}
        options={options}
        onChange={choose}
      />
    );
  }
  function setBound(bound: 'min' | 'max', text: string): boolean {
    const next = {
      min: range?.min,
      max: range?.max,
      [bound]: text.trim() ? Number(text) : undefined,
    };
    if (!Number.isFinite(next[bound] ?? 0)) return false;
    setFilter(
      column,
      (next.min ?? next.max) === undefined ? undefined : { kind: 'range', column, ...next },
    );
    return true;
  }
  return (
    <div className="row">
      <TextField
        label="At least"
        value={String(range?.min ?? '')}
        onChange={(text) => setBound('min', text)}
      />
      <TextField
        label="At most"
        value={String(range?.max ?? '')}
        onChange={(text) => setBound('max', text)}
      />
    </div>
  );
}

export function ColumnHeader({ leaf }: { leaf: Leaf }) {
  const { name, feature } = leaf;
  const sort = useStore(({ query }) => (query.sort?.column === name ? query.sort : undefined));
  const filter = useStore(({ query }) => query.filters.find(({ column }) => column === name));
  const narrow = useStore((state) => state.narrow);
  const isPlain = leaf.members.length === 0 && isSortable(feature);
  const title = `${name}: ${describeFeature(feature)}`;
  if (!isPlain)
    return (
      <span className="clip" title={title}>
        {name}
      </span>
    );
  const cycle = () =>
    narrow({
      sort: sort?.descending ? undefined : { column: name, descending: sort !== undefined },
    });
  return (
    <div className="column-header">
      <button className="row grow" title={title} aria-label={`Sort by ${name}`} onClick={cycle}>
        <span className="clip">{name}</span>
        {sort &&
          (sort.descending ? <ArrowDown className="accent" /> : <ArrowUp className="accent" />)}
      </button>
      {(isText(feature) || isNumeric(feature)) && (
        <Popover
          label={`Filter on ${name}`}
          trigger={
            <IconButton
              label={`Filter ${name}`}
              icon={ListFilter}
              aria-pressed={filter !== undefined}
            />
          }
        >
          <FilterForm field={leaf} filter={filter} />
        </Popover>
      )}
    </div>
  );
}
