/** The choices of how a source is read: its kind, splits, labels, captions, encoding and tables. */
import {
  mediaColumnsOf,
  type ImportSummary,
  type SourceKind,
  type SplitRule,
} from '../../shared/api/import.ts';
import { emptyLayout, type LayoutChoices, type LayoutRule } from '../../shared/api/layouts.ts';
import type { ReadingOptions } from '../../shared/api/project.ts';
import { isText } from '../../shared/features.ts';
import { Checkbox, plainOptions, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';

const KINDS: ChoiceOptions<SourceKind> = [
  ['imagefolder', 'Image folder'],
  ['audiofolder', 'Audio folder'],
  ['csv', 'CSV or TSV'],
  ['json', 'JSON'],
  ['xlsx', 'Excel workbook'],
  ['text', 'Lines of text'],
  ['parquet', 'Parquet'],
  ['arrow', 'Arrow'],
  ['webdataset', 'WebDataset'],
];
const SPLITS: ChoiceOptions<SplitRule> = [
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
    'cp850',
    'cp866',
  ]),
] as const;

export interface ReadingProps {
  /** What reading the source with these options gives. */
  summary?: ImportSummary;
  options: ReadingOptions;
  /** Is given only the options that change. */
  onChange(change: ReadingOptions): void;
}

function TableChoices({ tables, options, onChange }: ReadingProps & Pick<LayoutChoices, 'tables'>) {
  const joined =
    options.tables ?? tables.filter(({ isJoined }) => isJoined).map(({ name }) => name);
  function choose(name: string, isChosen: boolean) {
    const chosen = isChosen ? [...joined, name] : joined.filter((each) => each !== name);
    // Choosing no table at all turns the layout rule `tables` off.
    const others = options.without?.filter((rule) => rule !== 'tables') ?? [];
    const without: LayoutRule[] = chosen.length > 0 ? others : [...others, 'tables'];
    onChange({
      tables: chosen.length > 0 ? chosen : undefined,
      without: without.length > 0 ? without : undefined,
      mediaColumn: undefined,
    });
  }
  return (
    <fieldset className="table-choices">
      <legend>Tables to join</legend>
      {tables.map(({ name }) => (
        <Checkbox
          key={name}
          label={name}
          checked={joined.includes(name)}
          onChange={(isChosen) => choose(name, isChosen)}
        />
      ))}
    </fieldset>
  );
}

export function ReadingChoices({ summary, options, onChange }: ReadingProps) {
  const kind = options.kind ?? summary?.kind;
  const isFolder = !kind || kind.endsWith('folder');
  const textColumns =
    summary?.sourceFields.filter(({ feature }) => isText(feature)).map(({ name }) => name) ?? [];
  const { tables, keyColumns, captionExtensions } = summary?.layout ?? emptyLayout();
  const [mediaColumn = ''] = mediaColumnsOf(options);
  const isTable = kind === 'csv' || kind === 'json' || kind === 'xlsx';
  const columnsOfTable = isTable ? textColumns : [];
  const mediaColumnChoices = isFolder ? keyColumns : columnsOfTable;
  const hasOtherCaptions =
    captionExtensions.some((extension) => extension !== 'txt') ||
    (captionExtensions.length > 0 && tables.length > 0);
  return (
    <>
      <div className="reading-choices">
        <SelectField<SourceKind | ''>
          label="Kind"
          value={kind ?? ''}
          options={KINDS}
          onChange={(value) =>
            onChange({
              kind: value || undefined,
              rename: undefined,
              features: undefined,
              tables: undefined,
              captionExtension: undefined,
              mediaColumn: undefined,
            })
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
        {(mediaColumnChoices.length > 0 || mediaColumn) && (
          <SelectField
            label="Column of files"
            value={mediaColumn}
            options={[['', 'Automatic'], ...plainOptions(mediaColumnChoices)]}
            onChange={(value) => onChange({ mediaColumn: value || undefined })}
          />
        )}
        {(hasOtherCaptions || options.captionExtension) && (
          <SelectField
            label="Caption files"
            value={options.captionExtension ?? ''}
            options={[
              ['', 'Automatic'],
              ...captionExtensions.map((each) => [each, `.${each}`] as const),
            ]}
            onChange={(value) => onChange({ captionExtension: value || undefined })}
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
        <Checkbox
          label="Use metadata and caption files"
          checked={!options.dropMetadata}
          onChange={(uses) => onChange({ dropMetadata: uses ? undefined : true })}
        />
      )}
      {tables.length > 0 && !options.dropMetadata && (
        <TableChoices tables={tables} options={options} onChange={onChange} />
      )}
    </>
  );
}
