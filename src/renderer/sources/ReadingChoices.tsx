import type { PlanSummary, SourceKind, SplitRule } from '../../shared/api/import.ts';
import type { ReadingOptions } from '../../shared/api/project.ts';
import { isText } from '../../shared/features.ts';
import { listSome } from '../../shared/wording.ts';
import { Check, plainOptions, SelectField, type Options } from '../controls/Choice.tsx';

const KINDS: Options<SourceKind> = [
  ['imagefolder', 'Image folder'],
  ['audiofolder', 'Audio folder'],
  ['csv', 'CSV or TSV'],
  ['json', 'JSON'],
  ['text', 'Lines of text'],
  ['parquet', 'Parquet'],
  ['arrow', 'Arrow'],
  ['webdataset', 'WebDataset'],
];
const SPLITS: Options<SplitRule> = [
  ['auto', 'Automatic'],
  ['folders', 'By folder name'],
  ['files', 'By file name'],
  ['none', 'All in train'],
];
const LABELS = [
  ['auto', 'Automatic'],
  ['keep', 'From folders'],
  ['drop', 'None'],
] as const;
const ENCODINGS = [
  ['', 'Automatic'],
  ...plainOptions([
    'windows-1252',
    'windows-1250',
    'windows-1251',
    'gbk',
    'big5',
    'shift_jis',
    'euc-kr',
  ]),
] as const;

export interface ReadingProps {
  summary?: PlanSummary;
  options: ReadingOptions;
  onChange(change: ReadingOptions): void;
}

export function ReadingChoices({ summary, options, onChange }: ReadingProps) {
  const kind = options.kind ?? summary?.kind;
  const isFolder = !kind || kind.endsWith('folder');
  const classes = summary?.fields
    .map(({ feature }) => feature)
    .find((feature) => feature.kind === 'label');
  const texts =
    summary?.sourceFields.filter(({ feature }) => isText(feature)).map(({ name }) => name) ?? [];
  return (
    <>
      <div className="reading-choices">
        <SelectField<SourceKind | ''>
          label="Kind"
          value={kind ?? ''}
          options={KINDS}
          onChange={(value) =>
            onChange({ kind: value || undefined, rename: undefined, features: undefined })
          }
        />
        <SelectField
          label="Splits"
          value={options.splits ?? 'auto'}
          options={SPLITS}
          onChange={(splits) => onChange({ splits })}
        />
        {isFolder && (
          <SelectField
            label="Labels"
            value={options.labels ?? 'auto'}
            options={LABELS}
            onChange={(value) => onChange({ labels: value === 'auto' ? undefined : value })}
          />
        )}
        {(kind === 'csv' || kind === 'json') && (
          <SelectField
            label="Column of files"
            value={options.mediaColumn ?? ''}
            options={[['', 'Automatic'], ...plainOptions(texts)]}
            onChange={(value) => onChange({ mediaColumn: value || undefined })}
          />
        )}
        {summary && summary.configs.length > 1 && (
          <SelectField
            label="Config"
            value={summary.configs[0]}
            options={plainOptions(summary.configs)}
            onChange={(config) => onChange({ config })}
          />
        )}
        <SelectField<string>
          label="Text encoding"
          value={options.encoding ?? ''}
          options={ENCODINGS}
          onChange={(value) => onChange({ encoding: value || undefined })}
        />
      </div>
      {isFolder && (
        <Check
          label="Use metadata and caption files"
          checked={!options.dropMetadata}
          onChange={(uses) => onChange({ dropMetadata: uses ? undefined : true })}
        />
      )}
      {summary?.labelRule && (
        <p className="muted">
          {summary.labelRule}
          {classes && `: ${listSome(classes.names, 8)}`}.
        </p>
      )}
    </>
  );
}
