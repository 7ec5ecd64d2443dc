/** The chips under the search box: one for each thing that narrows or orders the view. */
import { CheckCheck, Crop, Sparkles, X } from 'lucide-react';
import type { ViewFilter, ViewFocus } from '../../shared/api/view.ts';
import { describeRule } from '../../shared/config/describe.ts';
import { columnIndex, columnsToLookIn, type Feature } from '../../shared/features.ts';
import { filterRules } from '../../shared/filters.ts';
import { CHANGES } from '../../shared/trainers/changes.ts';
import { useSizeWording, LAST_BATCH_WORDING } from '../buckets/wording.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { rowName } from '../detail/summary.ts';
import { useCall } from '../engine/queries.ts';
import { acceptAndTell, askModel, canAskModel } from '../models/captioning.ts';
import { addColumnRules } from '../rules/additions.ts';
import { useRuleLabels } from '../rules/names.ts';
import { cursorPosition, moveTo } from '../scrolling/selection.ts';
import { getState, requireWorkspace, setState, useStore, useWorkspace } from '../store/store.ts';
import { useTraining } from '../trainer/use-training.ts';
import { SortChip } from './SortMenu.tsx';

const FOCUS_NAMES = {
  duplicates: 'Duplicates',
  'too-small': 'Too small for a bucket',
  'no-size': 'No readable size',
  upscaled: 'Will be upscaled',
  'worst-crops': 'Worst crops first',
  cropped: 'Cropped',
  uncaptioned: 'No caption',
  'never-trained': 'Never trained on',
  edited: 'Edited',
  'model-written': 'Model-written',
  conflicts: 'Edited, and changed on disk too',
};
const CHANGE_NAMES = {
  added: 'Added',
  removed: 'Removed',
  repeated: 'Repeated differently',
  same: 'Unchanged',
};

function SimilarName({ id }: { id: number }): string {
  const { id: workspace, fields } = useWorkspace();
  const row = useCall('rows', { workspace, ids: [id] }).data?.at(0);
  return `Most like ${row ? rowName(fields, row) : '…'}`;
}

function FocusName({ focus }: { focus: ViewFocus }) {
  const labels = useRuleLabels();
  const sides = useSizeWording();
  const { lastBatch } = useTraining().batching;
  switch (focus.kind) {
    case 'similar':
      return <SimilarName id={focus.id} />;
    case 'uneven':
      return LAST_BATCH_WORDING[lastBatch].rows;
    case 'step':
      return `Dropped ${focus.only ? 'only ' : ''}by ${labels[focus.step] ?? 'a removed rule'}`;
    case 'bucket': {
      const [height, width] = focus.name.split('x').map(Number);
      return `Bucket ${sides.long({ height, width })}`;
    }
    case 'disk':
      return focus.change === 'new' ? 'New on disk' : 'Changed on disk';
    case 'change':
      return CHANGES[focus.name].title;
    case 'diff':
      return CHANGE_NAMES[focus.change];
    default:
      return FOCUS_NAMES[focus.kind];
  }
}

/** The name of the class that a filter on a column of labels picks. */
function classNameOf(filter: ViewFilter, feature: Feature): string | undefined {
  const picksClass = feature.kind === 'label' && filter.kind === 'range';
  return picksClass ? feature.names[filter.min ?? 0] : undefined;
}

function describeFilter(filter: ViewFilter, feature: Feature): string {
  const className = classNameOf(filter, feature);
  if (className !== undefined) return `${filter.column} is ${className}`;
  if (filter.kind === 'contains') return `${filter.column} contains “${filter.text}”`;
  if ('with' in filter)
    return [
      ...filter.with.map((term) => `with “${term}”`),
      ...filter.without.map((term) => `without “${term}”`),
    ].join(', ');
  return filterRules(filter, feature).map(describeRule).join(' and ');
}

/** The rules that keep the rows which a filter shows. */
function rulesFor(filter: ViewFilter, feature: Feature) {
  const className = classNameOf(filter, feature);
  const sources = requireWorkspace().project?.sources ?? [];
  // The numbers of classes shift as folders and sources come and go, and their names do not.
  const mayShift = sources.length > 1 || sources.some(({ isListed }) => isListed);
  if (className === undefined || !mayShift) return filterRules(filter, feature);
  return filterRules({ kind: 'equals', column: filter.column, text: className }, feature);
}

function FilterChip({ filter, feature }: { filter: ViewFilter; feature: Feature }) {
  const setFilter = useStore((state) => state.setFilter);
  const { index, fields } = useWorkspace();
  // A rule reads one column, and captions may lie in several.
  const spansColumns = 'with' in filter && columnsToLookIn(fields, filter.column).length > 1;
  function makeRule() {
    addColumnRules(rulesFor(filter, feature));
    setFilter(filter.column, undefined);
  }
  return (
    <span className="chip">
      <span className="clip">{describeFilter(filter, feature)}</span>
      {!index && !spansColumns && (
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

export function ViewChips() {
  const { fields } = useWorkspace();
  const { focus, filters, sort } = useStore((state) => state.query);
  // The table marks its header instead, which a new line of chips would move from under the pointer.
  const showsSort = useStore(({ tab }) => tab === 'gallery' || tab === 'captions');
  const narrow = useStore((state) => state.narrow);
  if (!focus && filters.length === 0 && !(sort && showsSort)) return null;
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
      {focus?.kind === 'uncaptioned' && canAskModel(fields) && (
        <button className="button small" onClick={() => askModel()}>
          <Sparkles /> Ask a model…
        </button>
      )}
      {focus?.kind === 'model-written' && (
        <button
          className="button small"
          onClick={() => void acceptAndTell({ query: getState().query })}
        >
          <CheckCheck /> Accept all shown
        </button>
      )}
      {sort && showsSort && <SortChip {...sort} />}
      {filters.map((filter) => (
        <FilterChip
          key={filter.column}
          filter={filter}
          feature={fields[columnIndex(fields, filter.column)].feature}
        />
      ))}
    </div>
  );
}
