/** The part of the export that prepares rows for the trainer: its choices, and what it will change. */
import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { ExportPreview } from '../../shared/api/export.ts';
import type { Field } from '../../shared/features.ts';
import { bitsOf, CHANGES, LEFT_OUT, type ChangeName } from '../../shared/trainers/changes.ts';
import {
  canHoldCaptions,
  canHoldPictures,
  captionSources,
  pictureColumns,
  type Preparation,
} from '../../shared/trainers/columns.ts';
import { plural } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { closeDialog, getState, useWorkspace } from '../store/store.ts';

/** Columns that Quiver adds to every picture, and that nobody means as a caption. */
const MEASURES = ['md5', 'width', 'height', 'orientation', 'converted_md5', 'source_row'];

export function PreparationFields({
  preparation,
  onChange,
}: {
  preparation: Preparation;
  onChange(preparation: Preparation): void;
}) {
  const { fields } = useWorkspace();
  const namesOf = (fits: (field: Field) => boolean) =>
    fields.filter((field) => fits(field) && !MEASURES.includes(field.name)).map(({ name }) => name);
  const usualCaptions = captionSources(fields).map((column) => fields[column].name);
  const pictures = namesOf(canHoldPictures);
  const usualPictures = pictureColumns(fields).map((column) => fields[column].name);
  return (
    <div className="row">
      {(pictures.length > 1 || usualPictures.length === 0) && (
        <SelectField
          label="Pictures from"
          value={preparation.pictureColumn ?? ''}
          options={[
            ['', usualPictures.join(' or ') || 'Choose…'],
            ...plainOptions(pictures.filter((name) => name !== String(usualPictures))),
          ]}
          onChange={(name) => onChange({ ...preparation, pictureColumn: name || undefined })}
        />
      )}
      <SelectField
        label="Captions from"
        value={preparation.captionColumn ?? ''}
        options={[
          ['', usualCaptions.join(' or ') || 'No column'],
          ...plainOptions(
            namesOf(canHoldCaptions).filter((name) => name !== String(usualCaptions)),
          ),
        ]}
        onChange={(name) => onChange({ ...preparation, captionColumn: name || undefined })}
      />
      <label className="field grow">
        <span>Behind transparency: {preparation.background}</span>
        <input
          className="input colour"
          type="color"
          aria-label="Behind transparency"
          value={preparation.background}
          onChange={(event) => onChange({ ...preparation, background: event.target.value })}
        />
      </label>
    </div>
  );
}

export function Changes({
  changes,
  prepare,
}: {
  changes: ExportPreview['changes'];
  prepare: Preparation;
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
        Every kept row trains as it is, so nothing is copied.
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
            <td className={bitsOf(name) & LEFT_OUT ? 'left-out' : 'muted'}>
              {(bitsOf(name) & LEFT_OUT) > 0 && <TriangleAlert />}
              {CHANGES[name].change}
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
