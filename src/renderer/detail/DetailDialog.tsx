/** The details: one row in full, with its media, its verdict and every field. */
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ChevronLeft, ChevronRight, ScanSearch } from 'lucide-react';
import { useEffect, type KeyboardEvent } from 'react';
import { numberOfRow, type RowDetail, type ShownCell } from '../../shared/api/view.ts';
import type { Field } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Failure, Loading } from '../controls/Placeholder.tsx';
import { RowBucket } from '../crop/RowBucket.tsx';
import { moveRows, splitChoices } from '../edits/actions.ts';
import { AddColumn } from '../edits/Additions.tsx';
import { EditNote, EditableCell } from '../edits/EditableCell.tsx';
import { call } from '../engine/call.ts';
import { mediaOf } from '../media/addresses.ts';
import { canFindSimilar, findSimilar } from '../models/similarity.ts';
import { cull, excludeSelected } from '../rules/culling.ts';
import { cullingKey } from '../scrolling/row-keys.ts';
import { afterSelecting, moveCursorBy } from '../scrolling/selection.ts';
import { saveDrafts, type RowAtRevision } from '../store/drafts.ts';
import { closeDialog, getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { CullButton } from './CullButton.tsx';
import { FieldValue } from './FieldValue.tsx';
import { Verdict } from './SelectedRow.tsx';
import { Stage } from './Stage.tsx';

function FieldEntry({
  dated,
  field,
  cell,
}: {
  dated: RowAtRevision<RowDetail>;
  field: Field;
  cell: ShownCell;
}) {
  const { row } = dated;
  const edits = row.edits?.filter(({ column }) => column === field.name);
  return (
    <div>
      <dt>{field.name}</dt>
      <dd>
        <EditableCell dated={dated} field={field} cell={cell}>
          <FieldValue cell={cell} feature={field.feature} />
        </EditableCell>
        {edits?.map((edit) => (
          <EditNote key={edit.column} row={row} edit={edit} />
        ))}
      </dd>
    </div>
  );
}

function Detail({ dated }: { dated: RowAtRevision<RowDetail> }) {
  const { row } = dated;
  const workspace = useWorkspace();
  const { fields } = workspace;
  const media = mediaOf(workspace.id, fields, row);
  return (
    <div className="detail">
      {media.length > 0 && <Stage row={row} all={media} />}
      <section className="detail-fields" aria-label="Fields" tabIndex={0}>
        <div className="row">
          <div className="grow">
            <Verdict row={row} />
          </div>
          {canFindSimilar(workspace) && (
            <IconButton
              label="Find similar"
              icon={ScanSearch}
              onClick={() => findSimilar(row.id)}
            />
          )}
          {!workspace.index && <CullButton row={row} exclude={() => excludeSelected(true)} />}
        </div>
        <RowBucket row={row} />
        <dl>
          {fields.map((field, column) => (
            <FieldEntry key={column} dated={dated} field={field} cell={row.cells[column]} />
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
  const workspace = useWorkspace().id;
  const revision = useStore((state) => state.revision);
  const { data: dated, error } = useQuery({
    queryKey: ['detail', workspace, id, revision],
    queryFn: async ({ signal }) => ({
      row: await call('row', { workspace, id }, { signal }),
      revision,
    }),
    placeholderData: keepPreviousData,
  });
  const row = dated?.row;
  // A text box that is closed with the dialog is never blurred, so its text is saved here.
  useEffect(() => () => void saveDrafts(), []);
  const isCropping = useStore((state) => state.isCropping);
  function onKeyDown(event: KeyboardEvent) {
    const { key, target, shiftKey, ctrlKey, metaKey } = event;
    if (!(target instanceof Element) || target.matches('input, select, textarea')) return;
    // The keys of a dialog that opens from this one pass through here too.
    if (!event.currentTarget.contains(target)) return;
    const culling = isCropping ? undefined : cullingKey(event);
    if (culling === 'exclude') return excludeSelected(true);
    if (culling)
      return afterSelecting(() => cull(culling, { ids: [getState().current?.id ?? id] }));
    if (key === 'c' && !ctrlKey && !metaKey && row?.crop) {
      // The dialog takes the focus, so that Enter goes to the next row and presses no button.
      if (event.currentTarget instanceof HTMLElement) event.currentTarget.focus();
      return setState({ isCropping: !isCropping });
    }
    if (position < 0) return;
    // While cropping, the arrows move the frame, and Enter goes to the next row.
    const hasFrame = isCropping && row?.crop;
    if (isCropping && key === 'Enter' && !target.matches('button')) moveCursorBy(shiftKey ? -1 : 1);
    else if (key === 'ArrowLeft' && !hasFrame) moveCursorBy(-1);
    else if (key === 'ArrowRight' && !hasFrame) moveCursorBy(1);
  }
  return (
    <Dialog
      title={`Row ${formatCount(row?.id === id ? numberOfRow(row) : id)}`}
      size="full"
      onClose={closeDialog}
      onKeyDown={onKeyDown}
      tools={
        position >= 0 && (
          <>
            <span className="muted figure">
              {formatCount(position + 1)} of {formatCount(count)}
            </span>
            <IconButton label="Previous row" icon={ChevronLeft} onClick={() => moveCursorBy(-1)} />
            <IconButton label="Next row" icon={ChevronRight} onClick={() => moveCursorBy(1)} />
          </>
        )
      }
    >
      {error && <Failure message={error.message} />}
      {!error && (dated ? <Detail dated={dated} /> : <Loading />)}
    </Dialog>
  );
}
