import { Crop, Search, X } from 'lucide-react';
import type { Filter, Focus } from '../../shared/api/view.ts';
import { describeStep } from '../../shared/config/describe.ts';
import { columnIndex, type Field } from '../../shared/features.ts';
import { filterRules } from '../../shared/filters.ts';
import { CHANGES } from '../../shared/trainers/changes.ts';
import { formatCount } from '../../shared/wording.ts';
import { useSides, WASTE } from '../buckets/wording.ts';
import { Segmented } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { GalleryTools } from '../gallery/GalleryView.tsx';
import { GoToRow } from '../rows/GoToRow.tsx';
import { RowTools } from '../rows/RowTools.tsx';
import { addColumnRules } from '../rules/additions.ts';
import { cursorPosition, moveTo } from '../scrolling/selection.ts';
import { openWorkspace, useStore, useWorkspace } from '../store/store.ts';
import { useTraining } from '../trainer/use-training.ts';
import { getState, setState } from '../store/store.ts';

const SHOWS = [
  ['all', 'All'],
  ['kept', 'Kept'],
  ['dropped', 'Dropped'],
] as const;

const FOCUS_NAMES = {
  duplicates: 'Duplicates',
  'too-small': 'Too small for a bucket',
  'no-size': 'No readable size',
  upscaled: 'Will be upscaled',
  'worst-crops': 'Worst crops first',
  cropped: 'Cropped',
  'never-trained': 'Never trained on',
  edited: 'Edited',
  conflicts: 'Edited, and changed on disk too',
};
const CHANGE_NAMES = {
  added: 'Added',
  removed: 'Removed',
  repeated: 'Repeated differently',
  same: 'Unchanged',
};

function FocusName({ focus }: { focus: Focus }): string {
  const funnel = useStore((state) => state.funnel);
  const sides = useSides();
  const { lastBatch } = useTraining().batching;
  if (focus.kind === 'uneven') return WASTE[lastBatch].rows;
  if (focus.kind === 'step')
    return `Dropped ${focus.only ? 'only ' : ''}by ${funnel?.steps[focus.step]?.label ?? 'a removed rule'}`;
  if (focus.kind === 'bucket') {
    const [height, width] = focus.name.split('x').map(Number);
    return `Bucket ${sides.long({ height, width })}`;
  }
  if (focus.kind === 'disk') return focus.change === 'new' ? 'New on disk' : 'Changed on disk';
  if (focus.kind === 'change') return CHANGES[focus.name].title;
  return focus.kind === 'diff' ? CHANGE_NAMES[focus.change] : FOCUS_NAMES[focus.kind];
}

function FilterChip({ filter, field: { feature } }: { filter: Filter; field: Field }) {
  const setFilter = useStore((state) => state.setFilter);
  const hasRules = useStore((state) => !state.workspace?.index);
  const rules = filterRules(filter, feature);
  let label =
    filter.kind === 'contains'
      ? `${filter.column} contains “${filter.text}”`
      : rules.map(describeStep).join(' and ');
  const className =
    feature.kind === 'label' && filter.kind === 'range'
      ? feature.names[filter.min ?? 0]
      : undefined;
  if (className !== undefined) label = `${filter.column} is ${className}`;
  const makeRule = () => {
    // The numbers of classes shift as folders and sources come and go, and their names do not.
    const sources = openWorkspace().project?.sources ?? [];
    const isByName =
      className !== undefined && (sources.length > 1 || sources.some(({ isListed }) => isListed));
    addColumnRules(
      isByName
        ? filterRules({ kind: 'equals', column: filter.column, text: className }, feature)
        : rules,
    );
    setFilter(filter.column, undefined);
  };
  return (
    <span className="chip">
      <span className="clip">{label}</span>
      {hasRules && (
        <button className="chip-action" onClick={makeRule}>
          Make rule
        </button>
      )}
      <IconButton
        label={`Remove the filter on ${filter.column}`}
        icon={X}
        onClick={() => setFilter(filter.column, undefined)}
      />
    </span>
  );
}

function StartCropping() {
  async function start() {
    await moveTo(cursorPosition() ?? 0);
    if (getState().current) setState({ dialog: 'detail', isCropping: true });
  }
  return (
    <button className="button small" onClick={() => void start()}>
      <Crop /> Move crops…
    </button>
  );
}

function Chips() {
  const { fields } = useWorkspace();
  const { focus, filters } = useStore((state) => state.query);
  const narrow = useStore((state) => state.narrow);
  if (!focus && filters.length === 0) return null;
  return (
    <div className="row wrap">
      {focus && (
        <span className="chip">
          <span className="clip">
            <FocusName focus={focus} />
          </span>
          <IconButton
            label="Show the other rows again"
            icon={X}
            onClick={() => narrow({ focus: undefined })}
          />
        </span>
      )}
      {focus?.kind === 'worst-crops' && <StartCropping />}
      {filters.map((filter) => (
        <FilterChip
          key={filter.column}
          filter={filter}
          field={fields[columnIndex(fields, filter.column)]}
        />
      ))}
    </div>
  );
}

export function ViewBar() {
  const { search, show } = useStore((state) => state.query);
  const count = useStore((state) => state.settled?.count);
  const tab = useStore((state) => state.tab);
  const narrow = useStore((state) => state.narrow);
  return (
    <div className="view-bar stack">
      <div className="row">
        <label className="search">
          <Search />
          <input
            type="search"
            className="input"
            placeholder="Search text"
            aria-label="Search"
            maxLength={1000}
            value={search}
            onChange={(event) => narrow({ search: event.target.value })}
          />
        </label>
        <Segmented
          label="Which rows"
          value={show}
          options={SHOWS}
          onChange={(value) => narrow({ show: value })}
        />
        <output className="muted grow clip" aria-label="Rows shown">
          {count !== undefined && `${formatCount(count)} shown`}
        </output>
        {(tab === 'gallery' || tab === 'rows') && <GoToRow />}
        {tab === 'gallery' && <GalleryTools />}
        {tab === 'rows' && <RowTools />}
      </div>
      <Chips />
    </div>
  );
}
