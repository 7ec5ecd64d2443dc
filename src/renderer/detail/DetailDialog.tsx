import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { KeyboardEvent } from 'react';
import { numberOfRow, type RowDetail } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Failure, Loading } from '../controls/Placeholder.tsx';
import { RowBucket } from '../crop/RowBucket.tsx';
import { moveRows, splitChoices } from '../edits/actions.ts';
import { AddColumn } from '../edits/Additions.tsx';
import { EditNote, InPlace } from '../edits/InPlace.tsx';
import { useCall } from '../engine/queries.ts';
import { mediaOf } from '../media/addresses.ts';
import { cursorPosition, moveTo } from '../scrolling/selection.ts';
import { closeDialog, useStore, useWorkspace } from '../store/store.ts';
import { FieldValue } from './FieldValue.tsx';
import { Verdict } from './SelectedRow.tsx';
import { Stage } from './Stage.tsx';
import { setState } from '../store/store.ts';

function Detail({ row }: { row: RowDetail }) {
  const workspace = useWorkspace();
  const { fields } = workspace;
  const media = mediaOf(workspace.id, fields, row);
  // What is being typed must outlast a refresh.
  const key = useStore(({ firstIds }) => firstIds.get(row.id) ?? row.id);
  return (
    <div className="detail">
      {media.length > 0 && <Stage row={row} all={media} />}
      <section className="detail-fields" aria-label="Fields" tabIndex={0}>
        <Verdict row={row} />
        <RowBucket row={row} />
        <dl>
          {fields.map((field, column) => (
            <div key={column}>
              <dt>{field.name}</dt>
              <dd>
                <InPlace key={key} id={row.id} field={field} cell={row.cells[column]}>
                  <FieldValue cell={row.cells[column]} feature={field.feature} />
                </InPlace>
                {row.edits?.map(
                  (edit) =>
                    edit.column === field.name && (
                      <EditNote key={edit.column} id={row.id} edit={edit} />
                    ),
                )}
              </dd>
            </div>
          ))}
          {!workspace.index && (
            <div>
              <dt>Split</dt>
              <dd>
                <Select
                  label="Split"
                  value={row.split}
                  options={plainOptions(splitChoices(workspace))}
                  onChange={(split) => void moveRows({ ids: [row.id] }, split)}
                />
              </dd>
            </div>
          )}
          <div>
            <dt>Stored in</dt>
            <dd className="muted">
              {row.file}
              {!row.isListed && `, row ${formatCount(row.rowInFile)}`}
            </dd>
          </div>
        </dl>
        <div className="row">
          <AddColumn />
        </div>
      </section>
    </div>
  );
}

export function DetailDialog() {
  const { id = 0, position = 0 } = useStore((state) => state.current) ?? {};
  const count = useStore((state) => state.settled?.count ?? 0);
  const { data: row, error } = useCall('row', { workspace: useWorkspace().id, id });
  const moveBy = (step: number) => void moveTo((cursorPosition() ?? position) + step);
  const isCropping = useStore((state) => state.isCropping);
  function onKeyDown(event: KeyboardEvent) {
    const { key, target, shiftKey, ctrlKey, metaKey } = event;
    if (!(target instanceof Element) || target.matches('input, select, textarea')) return;
    if (key === 'c' && !ctrlKey && !metaKey && row?.crop) {
      // Enter is to go on, and not to press whichever button had the focus.
      if (event.currentTarget instanceof HTMLElement) event.currentTarget.focus();
      return setState({ isCropping: !isCropping });
    }
    const isNext = isCropping && key === 'Enter' && !target.matches('button');
    const arrows = isCropping && row?.crop ? undefined : { ArrowLeft: -1, ArrowRight: 1 }[key];
    const step = isNext ? (shiftKey ? -1 : 1) : arrows;
    if (step && position >= 0) moveBy(step);
  }
  return (
    <Dialog
      title={`Row ${formatCount(row?.id === id ? numberOfRow(row) : id)}`}
      size="full"
      focusesItself={isCropping}
      onClose={closeDialog}
      onKeyDown={onKeyDown}
      tools={
        position >= 0 && (
          <>
            <span className="muted figure">
              {formatCount(position + 1)} of {formatCount(count)}
            </span>
            <IconButton label="Previous row" icon={ChevronLeft} onClick={() => moveBy(-1)} />
            <IconButton label="Next row" icon={ChevronRight} onClick={() => moveBy(1)} />
          </>
        )
      }
    >
      {error ? <Failure message={error.message} /> : row ? <Detail row={row} /> : <Loading />}
    </Dialog>
  );
}
