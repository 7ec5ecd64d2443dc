import type { ImportSummary } from '../../shared/api/import.ts';
import { featureToJson, fieldsToJson } from '../../shared/features-json.ts';
import { describeFeature, valueFeature, type Field } from '../../shared/features.ts';
import { parseJson, stringifyJson } from '../../shared/json.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { TextInput } from '../controls/TextInput.tsx';
import type { ReadingProps } from './ReadingChoices.tsx';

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
export function SourceColumns({
  summary,
  options,
  onChange,
}: ReadingProps & { summary: ImportSummary }) {
  const { fields, sourceFields } = summary;
  function rename({ name }: Field, to: string) {
    const others = options.rename?.filter(([from]) => from !== name) ?? [];
    onChange({ rename: to && to !== name ? [...others, [name, to]] : others });
  }
  function retype({ name }: Field, dtype: string) {
    const given = parseJson(options.features ?? '{}');
    if (given instanceof Map)
      onChange({ features: stringifyJson(given.set(name, featureToJson(valueFeature(dtype)))) });
  }

  const json = stringifyJson(fieldsToJson(sourceFields), '  ');
  return (
    <section className="stack">
      <table className="table source-columns">
        <thead>
          <tr>
            <th>Column</th>
            <th>Type</th>
          </tr>
        </thead>
        <tbody>
          {fields.map(({ name, feature }, i) => {
            // The columns that Quiver adds come last, and have no original.
            const original = sourceFields.at(i);
            return (
              <tr key={i}>
                <td>
                  {original ? (
                    <TextInput
                      lazy
                      label={`Name of ${original.name}`}
                      value={name}
                      onChange={(to) => rename(original, to.trim())}
                    />
                  ) : (
                    <>
                      {name} <span className="badge">added</span>
                    </>
                  )}
                </td>
                <td>
                  {original && feature.kind === 'value' ? (
                    <Select
                      label={`Type of ${original.name}`}
                      value={feature.dtype}
                      options={DTYPES}
                      onChange={(dtype) => retype(original, dtype)}
                    />
                  ) : (
                    <div className="muted clip" title={describeFeature(feature)}>
                      <code>{describeFeature(feature)}</code>
                    </div>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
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
