import { useState, type ReactNode } from 'react';
import type { CallResults } from '../../shared/api/calls.ts';
import { plural } from '../../shared/wording.ts';
import { Checkbox } from '../controls/Choice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { open } from '../opening/open.ts';
import { useWorkspace } from '../store/store.ts';
import { ExportForm } from './ExportForm.tsx';
import { Finished } from './Finished.tsx';
import { useRefusal } from './use-refusal.ts';
import { WhichRows } from './WhichRows.tsx';

/** Copies the rows, with their edits and their media, into a dataset that needs none of the sources. */
export function Pack({ tools }: { tools: ReactNode }) {
  const { id: workspace, folder } = useWorkspace();
  const [choices, setChoices] = useState({
    target: `${folder}-packed`,
    keptOnly: false,
    overwrite: false,
  });
  const { target, keptOnly, overwrite } = choices;
  const { result, isRunning, status, start } = useRun<CallResults['pack']>('Packing');
  const refusal = useRefusal(choices);

  if (result)
    return (
      <Finished title="Packed">
        <p role="status">
          Wrote {plural(result.rows, 'row')} to <code>{target}</code>
          {result.problems > 0 && `, and left out ${plural(result.problems, 'broken one')}`}
        </p>
        {status}
        <div className="row">
          <button type="button" className="button" onClick={() => void open({ paths: [target] })}>
            Open the dataset
          </button>
        </div>
      </Finished>
    );
  return (
    <ExportForm
      tools={tools}
      action="Pack"
      isDisabled={isRunning}
      refusal={refusal}
      onSubmit={() => void start((options) => call('pack', { workspace, ...choices }, options))}
    >
      {status}
      <p className="muted">
        Copies the rows, with their edits and media, into a dataset of Arrow shards that needs none
        of the sources. The project stays as it is.
      </p>
      <div className="row">
        <WhichRows
          keptOnly={keptOnly}
          onChange={(only) => setChoices({ ...choices, keptOnly: only })}
        />
      </div>
      <div className="row">
        <PathField
          label="Folder"
          want="folder"
          value={target}
          onChange={(path) => setChoices({ ...choices, target: path })}
        />
      </div>
      <Checkbox
        label="Replace a dataset that is there"
        checked={overwrite}
        onChange={(on) => setChoices({ ...choices, overwrite: on })}
      />
    </ExportForm>
  );
}
