/** The dialog that puts steps together, runs them on the open data, and opens the result. */
import { useState } from 'react';
import { messageOf } from '../../shared/errors.ts';
import { explainIssue, recipeStep as stepSchema, STEP_NAMES } from '../../shared/recipe.ts';
import { Checkbox, Select } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { useRefusal } from '../export/use-refusal.ts';
import { WhichRows } from '../export/WhichRows.tsx';
import { open } from '../opening/open.ts';
import { closeDialog, useWorkspace } from '../store/store.ts';
import { STEP_FORMS, stepValue, type StepDraft } from './forms.ts';
import { loadRecipe, saveRecipe, useTransformation } from './recipes.ts';
import { StepForm } from './StepForm.tsx';
import './transform.css';

export function TransformDialog() {
  const { id: workspace, fields } = useWorkspace();
  const [transformation, change] = useTransformation();
  const { drafts, ...output } = transformation;
  const setDrafts = (next: StepDraft[]) => change({ drafts: next });
  const [failure, setFailure] = useState<string>();
  const attempt = (work: Promise<unknown>) =>
    void work.then(
      () => setFailure(undefined),
      (error: unknown) => setFailure(messageOf(error)),
    );
  const refusal = useRefusal(output);
  const { isRunning, status, start } = useRun<void>('Transforming');
  const parsed = drafts.map((draft) =>
    stepSchema.safeParse(stepValue(draft), { reportInput: true }),
  );
  const steps = parsed.flatMap(({ data }) => data ?? []);
  const isReady =
    steps.length > 0 && steps.length === drafts.length && output.target !== '' && !refusal;
  const run = () =>
    start((options) =>
      call('transform', { ...output, workspace, steps }, options).then(() =>
        open({ paths: [output.target] }),
      ),
    );

  return (
    <Dialog
      title="Transform"
      size="wide"
      tools={
        <>
          <button
            type="button"
            className="button small"
            onClick={() => attempt(loadRecipe().then((loaded) => loaded && setDrafts(loaded)))}
          >
            Load a recipe…
          </button>
          <button
            type="button"
            className="button small"
            disabled={steps.length === 0 || steps.length < drafts.length}
            onClick={() => attempt(saveRecipe(transformation))}
          >
            Save as a recipe…
          </button>
        </>
      }
      onClose={closeDialog}
      onSubmit={() => void run()}
      actions={
        <button className="button primary" disabled={!isReady || isRunning}>
          Run and open
        </button>
      }
    >
      {status}
      {failure && <Notice tone="error">{failure}</Notice>}
      <datalist id="column-names">
        {fields.map(({ name }, i) => (
          <option key={i} value={name} />
        ))}
      </datalist>
      {drafts.length === 0 && (
        <p className="muted">
          Steps run in order and write a new dataset. The open one stays as it is.
        </p>
      )}
      {drafts.map((draft, at) => {
        const issue = parsed[at].error?.issues[0];
        return (
          <StepForm
            key={`${at} ${draft.step}`}
            number={at + 1}
            draft={draft}
            fault={issue && explainIssue(issue)}
            onChange={(changed) => setDrafts(drafts.with(at, changed))}
            onRemove={() => setDrafts(drafts.toSpliced(at, 1))}
          />
        );
      })}
      <Select
        label="Add a step"
        value=""
        options={[
          ['', 'Add a step…'],
          ...STEP_NAMES.map((name) => [name, STEP_FORMS[name].title] as const),
        ]}
        onChange={(step) => step && setDrafts([...drafts, { step, texts: {} }])}
      />
      <div className="row">
        <WhichRows keptOnly={output.keptOnly} onChange={(keptOnly) => change({ keptOnly })} />
        <PathField
          label="New dataset"
          want="folder"
          value={output.target}
          onChange={(target) => change({ target })}
        />
      </div>
      <Checkbox
        label="Replace a dataset that is there"
        checked={output.overwrite}
        onChange={(overwrite) => change({ overwrite })}
      />
      {refusal && !isRunning && <Notice tone="error">{refusal}</Notice>}
    </Dialog>
  );
}
