/** The header of a column in the grid, which sorts by it and filters on it. */
import { ArrowDown, ArrowUp, ListFilter } from 'lucide-react';
import type { ViewFilter } from '../../shared/api/view.ts';
import {
  describeFeature,
  isNumeric,
  isSortable,
  isText,
  type Field,
} from '../../shared/features.ts';
import { SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Popover } from '../controls/Popover.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useStore } from '../store/store.ts';
import type { LeafColumn } from './leaves.ts';

interface FilterProps {
  column: string;
  /** The column's present filter, if it has one. */
  filter?: ViewFilter;
}

function TextFilter({ column, filter }: FilterProps) {
  const setFilter = useStore((state) => state.setFilter);
  return (
    <TextField
      label="Contains"
      value={filter?.kind === 'contains' ? filter.text : ''}
      onChange={(text) => setFilter(column, text ? { kind: 'contains', column, text } : undefined)}
    />
  );
}

/** A class is stored as its number, so its filter is a range of that one number. */
function ClassFilter({ column, filter, names }: FilterProps & { names: string[] }) {
  const setFilter = useStore((state) => state.setFilter);
  const range = filter?.kind === 'range' ? filter : undefined;
  const options: ChoiceOptions<string> = [
    ['', 'Any'],
    ...names.map((name, i) => [String(i), name] as const),
  ];
  function choose(value: string) {
    const number = Number(value);
    setFilter(column, value ? { kind: 'range', column, min: number, max: number } : undefined);
  }
  return (
    <SelectField
      label="Class"
      value={String(range?.min ?? '')}
      options={options}
      onChange={choose}
    />
  );
}

function RangeFilter({ column, filter }: FilterProps) {
  const setFilter = useStore((state) => state.setFilter);
  const range = filter?.kind === 'range' ? filter : undefined;
  function setBound(bound: 'min' | 'max', text: string): boolean {
    const next = {
      min: range?.min,
      max: range?.max,
      [bound]: text.trim() ? Number(text) : undefined,
    };
    if (!Number.isFinite(next[bound] ?? 0)) return false;
    const isUnbounded = next.min === undefined && next.max === undefined;
    setFilter(column, isUnbounded ? undefined : { kind: 'range', column, ...next });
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

function FilterForm({ field: { name, feature }, filter }: { field: Field; filter?: ViewFilter }) {
  if (isText(feature)) return <TextFilter column={name} filter={filter} />;
  if (feature.kind === 'label')
    return <ClassFilter column={name} filter={filter} names={feature.names} />;
  return <RangeFilter column={name} filter={filter} />;
}

export function ColumnHeader({ leaf }: { leaf: LeafColumn }) {
  const { name, feature } = leaf;
  const sort = useStore(({ query }) => (query.sort?.column === name ? query.sort : undefined));
  const filter = useStore(({ query }) => query.filters.find(({ column }) => column === name));
  const narrow = useStore((state) => state.narrow);
  const canSort = leaf.members.length === 0 && isSortable(feature);
  const title = `${name}: ${describeFeature(feature)}`;
  if (!canSort)
    return (
      <span className="clip" title={title}>
        {name}
      </span>
    );
  /** Goes from unsorted to ascending, to descending, and back to unsorted. */
  function cycleSort() {
    if (!sort) narrow({ sort: { column: name, descending: false } });
    else if (!sort.descending) narrow({ sort: { column: name, descending: true } });
    else narrow({ sort: undefined });
  }
  const SortArrow = sort?.descending ? ArrowDown : ArrowUp;
  return (
    <div className="column-header">
      <button className="row grow" title={title} aria-label={`Sort by ${name}`} onClick={cycleSort}>
        <span className="clip">{name}</span>
        {sort && <SortArrow className="accent" />}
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
