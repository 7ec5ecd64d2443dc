/** The form that exports the rows as a dataset, in a format such as Parquet or WebDataset. */
import { useState, type ReactNode } from 'react';
import type {
  DatasetCardDetails,
  DatasetExportResult,
  SpeechOptions,
} from '../../shared/api/export.ts';
import { captionColumn, isAudioOnly } from '../../shared/features.ts';
import { isSpeechFormat, type ExportFormat } from '../../shared/loading-lines.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Checkbox, Select, SelectField, type ChoiceOptions } from '../controls/Choice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useRun } from '../controls/use-run.tsx';
import { call } from '../engine/call.ts';
import { useWorkspace } from '../store/store.ts';
import { AboutFields } from './AboutFields.tsx';
import { ExportForm } from './ExportForm.tsx';
import { Finished } from './Finished.tsx';
import { LoadingLines } from './LoadingLines.tsx';
import { useRefusal } from './use-refusal.ts';
import { WhichRows } from './WhichRows.tsx';

const FORMATS: ChoiceOptions<ExportFormat> = [
  ['parquet', 'Parquet, as on the Hub'],
  ['hf-disk', 'save_to_disk'],
  ['folder', 'Media folder with metadata'],
  ['webdataset', 'WebDataset'],
  ['jsonl', 'JSON Lines'],
  ['csv', 'CSV'],
];
const SPEECH_FORMATS: ChoiceOptions<ExportFormat> = [
  ['ljspeech', 'LJSpeech'],
  ['nemo', 'NeMo manifest'],
];
const SAMPLING_RATES = [16_000, 22_050, 24_000, 44_100, 48_000];

function SpeechFields({
  value,
  onChange,
}: {
  value: SpeechOptions;
  onChange(value: SpeechOptions): void;
}) {
  return (
    <div className="row export-checks">
      <Select
        label="Sampling rate"
        value={String(value.samplingRate ?? '')}
        options={[
          ['', 'Keep the sampling rate'],
          ...SAMPLING_RATES.map((rate) => [String(rate), `${formatCount(rate)} Hz`] as const),
        ]}
        onChange={(rate) => onChange({ ...value, samplingRate: Number(rate) || undefined })}
      />
      <Checkbox
        label="Mono"
        checked={!!value.mono}
        onChange={(mono) => onChange({ ...value, mono })}
      />
      <Checkbox
        label="Trim silence"
        checked={!!value.trimSilence}
        onChange={(trimSilence) => onChange({ ...value, trimSilence })}
      />
    </div>
  );
}

export function DatasetExport({ tools }: { tools: ReactNode }) {
  const workspace = useWorkspace();
  const isSpeech = isAudioOnly(workspace.fields) && captionColumn(workspace.fields) >= 0;
  const [format, setFormat] = useState<ExportFormat>(isSpeech ? 'ljspeech' : 'parquet');
  const [typedTarget, setTypedTarget] = useState<string>();
  const [config, setConfig] = useState('');
  const [choices, setChoices] = useState({ keptOnly: true, spreadsheet: false, overwrite: false });
  const [about, setAbout] = useState<DatasetCardDetails>({});
  const [speech, setSpeech] = useState<SpeechOptions>({});
  const hasAudio = workspace.fields.some(({ feature }) => feature.kind === 'audio');
  const { result, isRunning, status, start } = useRun<DatasetExportResult>('Exporting');
  const target = typedTarget ?? `${workspace.folder}-${format}`;
  const configName = format === 'parquet' && config ? config : undefined;
  const input = {
    ...choices,
    ...(isSpeechFormat(format) && speech),
    workspace: workspace.id,
    target,
    format,
    about,
    config: configName,
    spreadsheet: format === 'csv' && choices.spreadsheet,
  };
  const { keptOnly, overwrite } = choices;
  const refusal = useRefusal({ target, format, config: configName, keptOnly, overwrite });
  const lines = <LoadingLines format={format} place={target} config={configName} />;

  if (result) {
    return (
      <Finished title="Exported">
        <p role="status">
          Wrote{' '}
          {result.splits.map(({ name, rows }) => `${plural(rows, 'row')} of ${name}`).join(', ')} to{' '}
          <code>{target}</code>
        </p>
        {status}
        {lines}
      </Finished>
    );
  }
  return (
    <ExportForm
      tools={tools}
      isDisabled={isRunning}
      refusal={refusal}
      onSubmit={() => void start((options) => call('exportDataset', input, options))}
    >
      {status}
      <div className="row">
        <SelectField<ExportFormat>
          label="Format"
          value={format}
          options={hasAudio ? [...FORMATS, ...SPEECH_FORMATS] : FORMATS}
          onChange={setFormat}
        />
        <WhichRows
          keptOnly={choices.keptOnly}
          onChange={(keptOnly) => setChoices({ ...choices, keptOnly })}
        />
        {format === 'parquet' && (
          <TextField label="Config" placeholder="default" value={config} onChange={setConfig} />
        )}
      </div>
      <div className="row">
        <PathField label="Folder" want="folder" value={target} onChange={setTypedTarget} />
      </div>
      {isSpeechFormat(format) && <SpeechFields value={speech} onChange={setSpeech} />}
      <div className="row export-checks">
        <Checkbox
          label="Replace an earlier export there"
          checked={choices.overwrite}
          onChange={(overwrite) => setChoices({ ...choices, overwrite })}
        />
        {format === 'csv' && (
          <Checkbox
            label="For a spreadsheet: guard cells that would run as formulas"
            checked={choices.spreadsheet}
            onChange={(spreadsheet) => setChoices({ ...choices, spreadsheet })}
          />
        )}
      </div>
      {format === 'parquet' && <AboutFields about={about} onChange={setAbout} />}
      {lines}
    </ExportForm>
  );
}
