/** The part of the export that prepares rows for the trainer: its choices, and what it will change. */
import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { ExportPreview } from '../../shared/api/export.ts';
import type { Field } from '../../shared/features.ts';
import { bitsOf, CHANGES, LEFT_OUT, type ChangeName } from '../../shared/trainers/changes.ts';
import {
  canHoldCaptions,
  canHoldPictures,
  trainerCaptionColumns,
  partnerChoices,
  pictureColumns,
  usualPartners,
  type RowPreparation,
} from '../../shared/trainers/columns.ts';
import { NONE, rowSettingsOf } from '../../shared/trainers/settings.ts';
import type { TrainerName } from '../../shared/trainers/trainer.ts';
import { plural } from '../../shared/wording.ts';
import { plainOptions, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { closeDialog, getState, useWorkspace } from '../store/store.ts';
import { changeSettings } from '../store/trainer.ts';
import { useTraining } from '../trainer/use-training.ts';

/** Columns that Quiver adds to every picture, and that nobody means as a caption. */
const ADDED_COLUMNS = ['md5', 'width', 'height', 'orientation', 'converted_md5', 'source_row'];

/** The value of the option that leaves the choice of column to Quiver. */
const AUTOMATIC = '';

/**
 * Chooses the columns that a trainer reads. These are the trainer's settings, so the project keeps
 * them.
 */
export function PreparationFields({ trainer }: { trainer: TrainerName }) {
  const { fields } = useWorkspace();
  const { values, layout } = useTraining(trainer);
  const chosen = rowSettingsOf(values);
  const setterOf = (key: string) => (value: unknown) =>
    changeSettings(trainer, { [key]: value === AUTOMATIC ? undefined : value }, key);
  const namesOf = (fits: (field: Field) => boolean) =>
    fields
      .filter((field) => fits(field) && !ADDED_COLUMNS.includes(field.name))
      .map(({ name }) => name);
  // The first option is the automatic one, and is labelled with the columns that it would take.
  const columnOptions = (
    usual: string[],
    none: string,
    others: string[],
  ): ChoiceOptions<string> => [
    [AUTOMATIC, usual.join(' or ') || none],
    ...plainOptions(others.filter((name) => name !== String(usual))),
  ];
  const nameOf = (column: number) => fields[column].name;
  const pictures = namesOf(canHoldPictures);
  const usualPictures = pictureColumns(fields).map(nameOf);
  // Partners are the masks and control pictures that go with a row's picture.
  const partners = layout ? partnerChoices(fields, chosen.image_column) : [];
  const usual = usualPartners(fields, chosen.image_column);
  const partnerOptions = (usualNames: string[]): ChoiceOptions<string> => [
    [AUTOMATIC, usualNames.join(' and ') || 'None'],
    ...plainOptions(partners.filter((name) => name !== String(usualNames))),
    ...(usualNames.length > 0 ? [[NONE, 'None'] as const] : []),
  ];
  return (
    <div className="export-columns">
      {(pictures.length > 1 || usualPictures.length === 0) && (
        <SelectField
          label="Pictures from"
          value={chosen.image_column ?? AUTOMATIC}
          options={columnOptions(usualPictures, 'Choose…', pictures)}
          onChange={setterOf('image_column')}
        />
      )}
      <SelectField
        label="Captions from"
        value={chosen.caption_column ?? AUTOMATIC}
        options={columnOptions(
          trainerCaptionColumns(fields).map(nameOf),
          'No column',
          namesOf(canHoldCaptions),
        )}
        onChange={setterOf('caption_column')}
      />
      {partners.length > 0 && (
        <>
          <SelectField
            label="Masks from"
            value={chosen.mask_column ?? AUTOMATIC}
            options={partnerOptions(usual.mask ? [usual.mask] : [])}
            onChange={setterOf('mask_column')}
          />
          <SelectField
            label="Control pictures from"
            value={chosen.control_columns?.join(', ') ?? AUTOMATIC}
            options={partnerOptions(usual.controls)}
            onChange={setterOf('control_columns')}
          />
        </>
      )}
      <label className="field grow">
        <span>Behind transparency</span>
        <input
          className="input colour"
          type="color"
          aria-label="Behind transparency"
          title={chosen.background}
          disabled={chosen.background === NONE}
          value={chosen.background === NONE ? '#ffffff' : chosen.background}
          onChange={(event) => setterOf('background')(event.target.value)}
        />
      </label>
    </div>
  );
}

function leavesRowsOut(name: ChangeName): boolean {
  return (bitsOf(name) & LEFT_OUT) !== 0;
}

/** Lists what the export will change in rows, or leave out, with a button that shows those rows. */
export function Changes({
  changes,
  prepare,
}: {
  changes: ExportPreview['changes'];
  /** Undefined in an export of folders. */
  prepare?: RowPreparation;
}) {
  function show(name: ChangeName) {
    closeDialog();
    getState().narrow({ split: undefined, search: '', filters: [] });
    getState().reveal({ kind: 'change', name, prepare });
  }
  if (changes.length === 0) {
    return (
      <p className="row muted">
        <CircleCheck className="accent" />
        Every kept row trains as it is.
      </p>
    );
  }
  return (
    <table className="table export-changes" aria-label="Changes">
      <tbody>
        {changes.map(({ name, rows }) => (
          <tr key={name}>
            <td className="figure">{plural(rows, 'row')}</td>
            <td>{CHANGES[name].title}</td>
            <td className={leavesRowsOut(name) ? 'left-out' : 'muted'}>
              {leavesRowsOut(name) && <TriangleAlert />}
              {name === 'no-caption' && !prepare ? 'left without one' : CHANGES[name].change}
            </td>
            <td className="figure">
              <button
                type="button"
                className="button quiet small"
                aria-label={`Show the rows: ${CHANGES[name].title}`}
                onClick={() => show(name)}
              >
                Show
              </button>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
