/** Turns a cell, or the selected rows, into text for the clipboard. */
import { InputError } from '../../shared/errors.ts';
import { guardFormula, quoteCell } from '../../shared/spreadsheet.ts';
import { cellText } from '../detail/summary.ts';
import { call } from '../engine/call.ts';
import { getState, requireWorkspace } from '../store/store.ts';
import { cellOf, shownLeaves, type LeafColumn } from './leaves.ts';

const MAX_ROWS = 1000;

/** Returns a cell's whole text. It fetches the row, since the grid has long values cut short. */
export async function cellAsText(id: number, leaf: LeafColumn): Promise<string> {
  const row = await call('row', { workspace: requireWorkspace().id, id });
  return cellText(cellOf(row, leaf), leaf.feature);
}

/** The selected rows as a spreadsheet takes them: tabs between cells, and no cell a formula. */
export async function selectionAsText(): Promise<string> {
  const { id: workspace, fields } = requireWorkspace();
  const choice = getState().chosenRows();
  const ids =
    'ids' in choice
      ? choice.ids
      : await call('ids', { workspace, ...choice, offset: 0, limit: MAX_ROWS + 1 });
  if (ids.length > MAX_ROWS)
    throw new InputError('Up to 1,000 rows can be copied. Export them to get more.');
  const leaves = shownLeaves(fields, getState().hiddenColumns);
  const lines = [leaves.map(({ name }) => guardFormula(name))];
  for (const id of ids) {
    const row = await call('row', { workspace, id });
    lines.push(
      leaves.map((leaf) => {
        const cell = cellOf(row, leaf);
        return cell === null ? '' : guardFormula(cellText(cell, leaf.feature));
      }),
    );
  }
  return lines.map((cells) => cells.map((cell) => quoteCell(cell, '\t')).join('\t')).join('\n');
}
