/** The bar below the views, with a summary of the current row and actions on the selection. */
import { Ban, FolderOutput, Maximize2, Pencil, RotateCcw, ScanSearch, X } from 'lucide-react';
import { numberOfRow, type RowDetail } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { ClosePopover, Popover } from '../controls/Popover.tsx';
import { openBulkEdit, moveRows, splitChoices } from '../edits/actions.ts';
import { useCall } from '../engine/queries.ts';
import { mediaOf } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { canFindSimilar, findSimilar } from '../models/similarity.ts';
import { excludeSelected, restoreSelected } from '../rules/culling.ts';
import { countSelected } from '../scrolling/selection.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { RowCaption } from './RowCaption.tsx';
import { sizeOrDuration, cellNamed } from './summary.ts';
import './detail.css';

/** Says whether a row is kept or dropped, and why. "dropped:" is said only once. */
export function Verdict({ row }: { row: RowDetail }) {
  return (
    <output className={row.copies === 0 ? 'verdict dropped' : 'verdict'} aria-label="Verdict">
      {row.verdict.map((line, i) => (i > 0 ? line.replace('dropped: ', '') : line)).join('; ')}
    </output>
  );
}

function Summary({ id }: { id: number }) {
  const { id: workspace, fields } = useWorkspace();
  const { data: row, error } = useCall('row', { workspace, id });
  if (!row) return <span className="grow muted">{error?.message}</span>;
  const [media] = mediaOf(workspace, fields, row);
  const name = cellNamed(fields, row, 'file_name');
  const details = [
    `Row ${formatCount(numberOfRow(row))}`,
    row.split,
    sizeOrDuration(fields, row),
    typeof name === 'string' && name,
  ];
  return (
    <>
      {media && (
        <div className={`selected-media ${media.kind}`}>
          <Media key={row.id} media={media} alt="" />
        </div>
      )}
      <div className="grow">
        <p className="row">
          <RowCaption row={row} />
        </p>
        <p className="clip muted">{details.filter(Boolean).join(' · ')}</p>
        <Verdict row={row} />
      </div>
    </>
  );
}

/** Moves, restores or excludes the selected rows, none of which an open index can do. */
function CullingActions() {
  const workspace = useWorkspace();
  return (
    <>
      <Popover
        label="Move to another split"
        trigger={<IconButton label="Move to another split" icon={FolderOutput} />}
      >
        {splitChoices(workspace).map((split) => (
          <ClosePopover
            key={split}
            className="list-item"
            onClick={() => void moveRows(getState().chosenRows(), split)}
          >
            Move to {split}
          </ClosePopover>
        ))}
      </Popover>
      <IconButton label="Restore selected" icon={RotateCcw} onClick={restoreSelected} />
      <button className="button" aria-label="Exclude selected" onClick={() => excludeSelected()}>
        <Ban /> <span>Exclude</span>
      </button>
    </>
  );
}

export function SelectedRow() {
  const current = useStore((state) => state.current);
  const count = useStore(countSelected);
  const workspace = useWorkspace();
  const hasRules = !workspace.index;
  if (!current && count === 0) return null;
  return (
    <section className="selected-row row" aria-label="Selected row">
      {current ? <Summary id={current.id} /> : <span className="grow" />}
      {count > 1 && <span className="muted figure">{formatCount(count)} selected</span>}
      {count > 0 && (
        <button className="button" aria-label="Edit…" onClick={() => openBulkEdit('selected')}>
          <Pencil /> <span>Edit…</span>
        </button>
      )}
      {hasRules && count > 0 && <CullingActions />}
      {current && canFindSimilar(workspace) && (
        <IconButton label="Find similar" icon={ScanSearch} onClick={() => findSimilar()} />
      )}
      {current && (
        <IconButton
          label="Details"
          icon={Maximize2}
          onClick={() => setState({ dialog: 'detail' })}
        />
      )}
      <IconButton
        label="Clear the selection"
        icon={X}
        onClick={() => setState({ current: undefined, selection: new Set() })}
      />
    </section>
  );
}
