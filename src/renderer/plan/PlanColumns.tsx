import type { Plan } from '../../shared/api/calls.ts';
import { featureToJson, fieldsToJson } from '../../shared/features-json.ts';
import {
  captionColumn,
  columnIndex,
  describeFeature,
  value,
  type Field,
} from '../../shared/features.ts';
import { parseJson, stringifyJson } from '../../shared/json.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import type { PlanProps } from './PlanChoices.tsx';

const DTYPES = plainOptions([
  'string',
  'int64',
  'int32',
  'float64',
  'float32',
  'bool',
  'date32',
  'timestamp[us]',
]);

/** The columns, each of which can be renamed and, if it comes from a table, given another type. */
export function PlanColumns({ plan, options, onChange }: PlanProps & { plan: Plan }) {
  const { fields, sourceFields } = plan;
  const caption = captionColumn(sourceFields);
  const wantsTextZh =
    caption >= 0 && columnIndex(fields, 'text_zh') < 0 && columnIndex(fields, 'image') >= 0;

  function rename({ name }: Field, to: string) {
    const others = options.rename?.filter(([from]) => from !== name) ?? [];
    onChange({ rename: to && to !== name ? [...others, [name, to]] : others });
  }
  function retype({ name }: Field, dtype: string) {
    const given = parseJson(options.features ?? '{}');
    if (given instanceof Map)
      onChange({ features: stringifyJson(given.set(name, featureToJson(value(dtype)))) });
  }

  const json = stringifyJson(fieldsToJson(sourceFields), '  ');
  return (
    <section className="card stack">
      <table className="table plan-columns">
        <thead>
          <tr>
            <th>Column</th>
            <th>Type</th>
          </tr>
        </thead>
        <tbody>
          {fields.map(({ name, feature }, i) => {
            const own = sourceFields.at(i);
            return (
              <tr key={i}>
                <td>
                  {own ? (
                    <TextInput
                      lazy
                      label={`Name of ${own.name}`}
                      value={name}
                      onChange={(to) => rename(own, to.trim())}
                    />
                  ) : (
                    <>
                      {name} <span className="badge">added</span>
                    </>
                  )}
                </td>
                <td>
                  {own && feature.kind === 'value' ? (
                    <Select
                      label={`Type of ${own.name}`}
                      value={feature.dtype}
                      options={DTYPES}
                      onChange={(dtype) => retype(own, dtype)}
                    />
                  ) : (
                    <code className="muted">{describeFeature(feature)}</code>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {wantsTextZh && (
        <Notice tone="note">
          HunyuanDiT reads captions from text_zh.{' '}
          <button className="accent" onClick={() => rename(sourceFields[caption], 'text_zh')}>
            Rename {fields[caption].name} to that
          </button>
        </Notice>
      )}
      <details>
        <summary className="muted">Types as JSON</summary>
        <textarea
          key={json}
          className="input"
          aria-label="Types as JSON"
          rows={10}
          spellCheck={false}
          defaultValue={json}
          onBlur={({ target }) => target.value !== json && onChange({ features: target.value })}
        />
      </details>
    </section>
  );
}
