/** Changes a text or a class in many rows, with a preview. */
import { useState } from 'react';
import type { TextChange, EditPreview } from '../../shared/api/edits.ts';
import { EVERYTHING, numberOfRow, type RowChoice, type ViewQuery } from '../../shared/api/view.ts';
import { tagsOf } from '../../shared/tags.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { plainOptions, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useCall } from '../engine/queries.ts';
import type { EditScope } from '../store/session.ts';
import {
  closeDialog,
  getState,
  requireWorkspace,
  useWorkspace,
  type StoreState,
} from '../store/store.ts';
import { countRows } from '../store/view.ts';
import { applyAndTell, captionColumnOf, editableFields, textColumns } from './actions.ts';
import { ChangeFields, changeOf, KindField, type ChangeForm } from './ChangeFields.tsx';
import { Difference } from './Difference.tsx';
import './edits.css';

/** Returns the sets of rows that can be edited, each labelled with its count. */
function scopesOf(state: StoreState): ChoiceOptions<EditScope> {
  const all = countRows(requireWorkspace(state));
  const shown = state.settled?.count ?? all;
  const selected = state.selection === 'all' ? shown : state.selection.size;
  const scopes: [EditScope, string][] = [];
  if (selected > 0) scopes.push(['selected', `${formatCount(selected)} selected`]);
  if (shown < all) scopes.push(['shown', `${formatCount(shown)} shown`]);
  return [...scopes, ['all', `All ${formatCount(all)}`]];
}

/**
 * Narrows a query to the rows that have the tag, if the change removes or renames just one. No
 * other row can change, and finding these is quicker than reading all.
 */
function narrowToTag(change: TextChange, column: string, query: ViewQuery): ViewQuery {
  const removed = change.kind === 'remove-tags' ? tagsOf(change.text) : [];
  const tags = change.kind === 'rename-tag' ? [change.find] : removed;
  if (tags.length !== 1) return query;
  return {
    ...query,
    filters: [...query.filters, { kind: 'tags', column, with: tags, without: [] }],
  };
}

function rowsIn(
  state: StoreState,
  scope: EditScope,
  change: TextChange,
  column: string,
): RowChoice {
  if (scope === 'selected') return state.chosenRows();
  const query = scope === 'all' ? EVERYTHING : (state.settled?.query ?? state.query);
  return { query: narrowToTag(change, column, query) };
}

function ClassField({
  classes,
  value,
  onChange,
}: {
  classes: string[];
  value: string;
  onChange(name: string): void;
}) {
  return (
    <div className="row">
      <TextField
        label="Class"
        list="classes"
        placeholder="one that exists, or a new one"
        value={value}
        onChange={onChange}
      />
      <datalist id="classes">
        {classes.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </div>
  );
}

function Preview({ count, examples }: EditPreview) {
  if (count === 0) return <p className="muted">No row would change.</p>;
  return (
    <>
      <table className="table edit-preview" aria-label="Preview">
        <thead>
          <tr>
            <th>Row</th>
            <th>Before</th>
            <th>After</th>
          </tr>
        </thead>
        <tbody>
          {examples.map((example) => (
            <tr key={example.id}>
              <td className="muted">{formatCount(numberOfRow(example))}</td>
              <Difference {...example} />
            </tr>
          ))}
        </tbody>
      </table>
      {count > examples.length && (
        <p className="muted">and {formatCount(count - examples.length)} more</p>
      )}
    </>
  );
}

export function BulkEdit() {
  const workspace = useWorkspace();
  // The selection and the view as they were when the dialog opened.
  const [atOpening] = useState(getState);
  const scopes = scopesOf(atOpening);
  const [scope, setScope] = useState(
    scopes.find(([each]) => each === atOpening.editing?.scope)?.[0] ?? 'all',
  );
  const [column, setColumn] = useState(captionColumnOf(atOpening));
  const [form, setForm] = useState<ChangeForm>({
    kind: 'replace',
    find: '',
    text: '',
    ...atOpening.editing?.change,
  });
  const [isApplying, setApplying] = useState(false);
  const editable = editableFields(workspace);
  const columns = new Set([...textColumns(atOpening), ...editable.map(({ name }) => name)]);
  const feature = editable.find(({ name }) => name === column)?.feature;
  const classes = feature?.kind === 'label' ? feature.names : undefined;
  const relabelling = form.text.trim() ? ({ kind: 'set', text: form.text } as const) : undefined;
  const wantedChange = classes ? relabelling : changeOf(form);
  // While the form is incomplete, a change that does nothing stands in, and no preview is asked for.
  const change = wantedChange ?? { kind: 'prefix', text: '' };
  const edit = { rows: rowsIn(atOpening, scope, change, column), column, change, asCaption: true };
  const { data, error, isPlaceholderData } = useCall(
    'edit',
    { ...edit, workspace: workspace.id, apply: false, addsClass: true },
    !!wantedChange && !isApplying,
  );
  const preview = wantedChange && !error ? data : undefined;

  async function apply() {
    setApplying(true);
    if (await applyAndTell(edit)) closeDialog();
    else setApplying(false);
  }

  return (
    <Dialog
      title="Edit many rows"
      size="wide"
      onClose={closeDialog}
      onSubmit={() => void apply()}
      actions={
        <button
          className="button primary"
          disabled={!preview?.count || isPlaceholderData || isApplying}
        >
          Change {plural(preview?.count ?? 0, 'row')}
        </button>
      }
    >
      <div className="row">
        {!classes && <KindField form={form} onChange={setForm} />}
        <SelectField label="Rows" value={scope} options={scopes} onChange={setScope} />
        <SelectField
          label="Column"
          value={column}
          options={plainOptions([...columns])}
          onChange={setColumn}
        />
      </div>
      {classes ? (
        <ClassField
          classes={classes}
          value={form.text}
          onChange={(text) => setForm({ ...form, text })}
        />
      ) : (
        <ChangeFields form={form} onChange={setForm} />
      )}
      {wantedChange && error && <Notice tone="error">{error.message}</Notice>}
      {preview && (
        <div className="scroll" role="group" aria-label="What would change" tabIndex={0}>
          <Preview {...preview} />
        </div>
      )}
    </Dialog>
  );
}
