/** Changes captions, other texts and labels, with a preview. Each change is one history step. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { TextChange, EditPreview } from '../../shared/api/edits.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  columnsToLookIn,
  isEditable,
  requireColumn,
  TEXT,
  type Field,
} from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { textChanger } from '../../shared/text-change.ts';
import { listSome } from '../../shared/wording.ts';
import { positionOfText } from '../formats/cell.ts';
import { withTimeLimit } from '../indexing/rules/time-limit.ts';
import { textOfCell } from '../project/place-edits.ts';
import type { Resolver } from '../project/resolver.ts';
import { keyOf } from '../system/fingerprint.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { idsToEdit, recordAsOneStep, requireOpenData, type EditsByShard } from './edits.ts';
import { excerptsOf } from './excerpts.ts';
import { idAndNumber } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';
import type { Workspace } from './workspace.ts';

const EXAMPLES = 30;

type EditRequest = Omit<CallInputs['edit'], 'workspace' | 'apply'>;

/** What an edit would change. */
interface EditPlan {
  preview: EditPreview;
  byColumn: Map<string, EditsByShard>;
}

/** Returns the columns that may hold a row's text. The text is in the first that is not null. */
function columnsToEdit({ state }: Snapshot, { column, asCaption }: EditRequest): Field[] {
  const { fields, computed } = state.assembly;
  const isNew = asCaption && columnIndex([...fields, ...computed], column) < 0;
  const names = asCaption ? columnsToLookIn(fields, column) : [column];
  const found = isNew
    ? [{ name: column, feature: TEXT }]
    : names.map((name) => fields[requireColumn(fields, name)]);
  if (!isEditable(found[0]))
    throw new InputError(`The column ${column} is no caption or label. Choose one that is.`);
  return found;
}

/** Changes each text. A pattern of the user's gets a time limit, since it might never finish. */
function changeAll(
  texts: string[],
  change: TextChange,
  changer: (text: string) => string,
): string[] {
  if (change.kind !== 'replace' || !change.isPattern) return texts.map(changer);
  let changed: string[] = [];
  const length = texts.reduce((sum, text) => sum + text.length, 0);
  withTimeLimit(change.find, length, () => {
    changed = texts.map(changer);
  });
  return changed;
}

function requireClass({ feature }: Field, name: string, { addsClass }: EditRequest): void {
  if (feature.kind !== 'label' || feature.names.includes(name)) return;
  if (addsClass && name.trim() !== '') return;
  throw new InputError(`"${name}" is no class. The classes are ${listSome(feature.names, 12)}.`);
}

async function planEdit(snapshot: Snapshot, request: EditRequest, job: Job): Promise<EditPlan> {
  const wanted = columnsToEdit(snapshot, request);
  const changer = textChanger(request.change);
  const changes = wanted.map((): EditsByShard => new Map());
  const preview: EditPreview = { count: 0, examples: [] };
  const ids = await idsToEdit(snapshot, request.rows, job);
  for await (const { shard, fields, rows } of snapshot.read(ids, wanted, job)) {
    // For each row, the position in `wanted` of the column that holds its text.
    const holders = rows.map(({ cells }) => positionOfText(cells));
    const texts = rows.map(({ cells }, i) =>
      textOfCell(cells[holders[i]], fields[holders[i]].feature),
    );
    const befores = texts.map((text) => text ?? '');
    changeAll(befores, request.change, changer).forEach((after, i) => {
      if (after === befores[i]) return;
      const { id } = rows[i];
      const row = id - shard.firstId;
      requireOpenData(snapshot, shard, row);
      requireClass(wanted[holders[i]], after, request);
      // In a shard without edits, what was just read is what the source says.
      const was = shard.edited.length === 0 ? texts[i] : undefined;
      addTo(changes[holders[i]], shard, [row, after, was]);
      if (preview.count < EXAMPLES)
        preview.examples.push({ ...idAndNumber(shard, id), ...excerptsOf(befores[i], after) });
      preview.count++;
    });
  }
  return { preview, byColumn: new Map(wanted.map(({ name }, i) => [name, changes[i]])) };
}

/** The last preview of each snapshot, which is most likely what gets applied. */
const previewed = new WeakMap<Snapshot, { key: string; plan: EditPlan }>();

function keyOfRequest({ rows, column, change, addsClass, asCaption }: EditRequest): string {
  return keyOf([rows, column, change, addsClass, asCaption]);
}

async function previewEdit(
  snapshot: Snapshot,
  request: EditRequest,
  job: Job,
): Promise<EditPreview> {
  const plan = await planEdit(snapshot, request, job);
  previewed.set(snapshot, { key: keyOfRequest(request), plan });
  return plan.preview;
}

async function applyEdit(resolver: Resolver, snapshot: Snapshot, request: EditRequest, job: Job) {
  const last = previewed.get(snapshot);
  const { preview, byColumn } =
    last?.key === keyOfRequest(request) ? last.plan : await planEdit(snapshot, request, job);
  await recordAsOneStep(resolver, byColumn);
  return preview;
}

export async function editRows(
  workspace: Workspace,
  input: CallInputs['edit'],
  job: Job,
): Promise<EditPreview> {
  if (!input.apply) return previewEdit(workspace.snapshot, input, job);
  return workspace.change((resolver, snapshot) => applyEdit(resolver, snapshot, input, job), job);
}

/** Saves what was typed. It takes no job, since a closing window cancels its calls. */
export function saveTexts(workspace: Workspace, { texts }: CallInputs['saveTexts']): Promise<void> {
  const job = quietJob();
  return workspace.change(async (resolver, snapshot) => {
    for (const { id, column, text, asCaption } of texts) {
      const change = { kind: 'set', text } as const;
      await applyEdit(resolver, snapshot, { rows: { ids: [id] }, column, change, asCaption }, job);
    }
  }, job);
}
