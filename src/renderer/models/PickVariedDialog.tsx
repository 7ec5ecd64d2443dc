/** Keeps the rows that differ most, by a rule that drops the others. */
import { useState } from 'react';
import { freeName } from '../../shared/text.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { dropListed } from '../rules/additions.ts';
import { parsedBase } from '../store/parsed.ts';
import { tellUndoable } from '../store/project.ts';
import { closeDialog, getState, useWorkspace } from '../store/store.ts';

const USUAL_COUNT = 100;

export function PickVariedDialog() {
  const { id: workspace, splits } = useWorkspace();
  const [shown] = useState(() => getState().settled?.query ?? getState().query);
  // Held-out rows stay, so that scores on them remain comparable.
  const train = splits.length > 1 ? splits.find(({ name }) => name === 'train')?.name : undefined;
  const query = { ...shown, show: 'kept', split: shown.split ?? train, sort: undefined } as const;
  const { data: page, error } = useCall('page', { workspace, query, offset: 0, limit: 0 });
  const [typed, setTyped] = useState<string>();
  const { status, isRunning, start } = useRun<void>('Picking');
  const available = page?.count ?? 0;
  const text = typed ?? String(Math.max(1, Math.min(USUAL_COUNT, Math.floor(available / 2))));
  const count = /^\d+$/.test(text) ? Number(text) : 0;
  const isValid = count >= 1 && count < available;

  const pick = () =>
    start(async (options) => {
      const picks = await call('pickVaried', { workspace, rows: { query }, count }, options);
      closeDialog();
      if (!picks.path) return getState().tell('These rows hold no more distinct files than that.');
      const rules = parsedBase(getState()).config?.md5Rules ?? [];
      const name = freeName('less_varied', (each) => rules.some((rule) => rule.name === each));
      dropListed({ name, path: picks.path });
      tellUndoable(
        `Picked ${plural(picks.picked, 'file')}. A rule drops the other ${formatCount(picks.others)}.`,
      );
    });

  return (
    <Dialog
      title="Pick the rows that differ most"
      size="small"
      onClose={closeDialog}
      onSubmit={() => isValid && !isRunning && void pick()}
      actions={
        <button className="button primary" disabled={!isValid || isRunning}>
          Pick {isValid && formatCount(count)}
        </button>
      }
    >
      <p className="muted">
        They are picked from the {plural(available, 'kept row')} shown
        {query.split && ` in ${query.split}`}, and a rule drops the others. Outliers are picked
        first, so drop the unwanted ones beforehand.
      </p>
      <div className="row">
        <TextField
          label="How many"
          inputMode="numeric"
          autoFocus
          value={text}
          onChange={setTyped}
        />
      </div>
      {page && count >= available && <Notice tone="note">That would leave none to drop.</Notice>}
      {error && <Notice tone="error">{error.message}</Notice>}
      {status}
    </Dialog>
  );
}
