/**
 * The Rules tab: the base config and the buckets as a form. The form keeps no state, but reads and
 * edits the YAML text.
 */
import { useEffect, useRef } from 'react';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { fileName } from '../../shared/config/describe.ts';
import { resolvePlain } from '../../shared/config/yaml-tree.ts';
import { isAudioOnly } from '../../shared/features.ts';
import { Checkbox, Segmented } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { open } from '../opening/open.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { useTrainer } from '../store/trainer.ts';
import { TrainerSettings } from '../trainer/TrainerSettings.tsx';
import { ColumnRules } from './ColumnRules.tsx';
import {
  DiagnosticNotices,
  DiagnosticsAt,
  FilesAt,
  FormDocument,
  Labelled,
  liesWithin,
  NumberAt,
  useDiagnostics,
  usePlace,
  WordsAt,
} from './inputs.tsx';
import { Md5Rules } from './Md5Rules.tsx';
import { Repeaters } from './Repeaters.tsx';
import { Sources } from './Sources.tsx';

const SHAPES = [
  ['step', 'By step'],
  ['ratios', 'By ratio'],
] as const;

function Unreadable() {
  const [first] = useDiagnostics();
  return (
    <Notice tone="error">The YAML cannot be read: {first?.message} Mend it in the YAML tab.</Notice>
  );
}

function BaseForm() {
  const { tree, text, setMembers } = usePlace([]);
  const diagnostics = useDiagnostics();
  if (!tree) return <Unreadable />;
  // A diagnostic inside a top-level value is shown with that value, and only the rest up here.
  const values = tree.kind === 'map' ? [...tree.entries.values()].map(({ value }) => value) : [];
  const general = diagnostics.filter((each) => !values.some(({ span }) => liesWithin(each, span)));
  return (
    <>
      <DiagnosticNotices diagnostics={general} />
      <Sources />
      <ColumnRules />
      <Md5Rules />
      <Repeaters />
      <section className="stack">
        <Checkbox
          label="Keep one of each exact duplicate"
          checked={resolvePlain(text('remove_md5_dup')) === true}
          onChange={(on) => setMembers({ remove_md5_dup: on })}
        />
        <DiagnosticsAt path={['remove_md5_dup']} />
      </section>
    </>
  );
}

function MultiresoForm() {
  const { tree, text, texts, setMembers } = usePlace([]);
  const diagnostics = useDiagnostics();
  if (!tree) return <Unreadable />;
  const isByRatio =
    tree.kind === 'map' &&
    (texts('target_ratios').length > 0 ||
      (tree.entries.has('target_ratios') && !text('reso_step')));
  const setShape = (shape: string) =>
    setMembers(
      shape === 'ratios'
        ? { target_ratios: ['1:1', '3:4', '4:3', '9:16', '16:9'], reso_step: undefined }
        : { target_ratios: undefined, ...(!text('reso_step') && { reso_step: 64n }) },
    );
  // A setting with a placeholder has that as its default, and may be left empty.
  const numberInput = (label: string, key: string, placeholder?: string) => (
    <Labelled label={label}>
      <NumberAt
        label={label}
        path={[key]}
        optional={placeholder !== undefined}
        placeholder={placeholder}
      />
    </Labelled>
  );
  return (
    <>
      <header className="row">
        <h2 className="heading grow">Buckets</h2>
        <Segmented
          label="Bucket shapes"
          value={isByRatio ? 'ratios' : 'step'}
          options={SHAPES}
          onChange={setShape}
        />
      </header>
      <div className="row">
        {numberInput('Base size', 'base_size')}
        {!isByRatio && numberInput('Step', 'reso_step')}
        {numberInput('Min size', 'min_size', '0')}
        {numberInput('Align', 'align', '16')}
      </div>
      {isByRatio && (
        <Labelled label="Ratios, as height:width">
          <WordsAt label="Ratios" path={['target_ratios']} />
        </Labelled>
      )}
      <details open={text('md5_file') !== ''}>
        <summary className="muted">Sizes from a file, for shards without them</summary>
        <FilesAt optional label="MD5 to size file" path={['md5_file']} canAdd={false} />
      </details>
      <DiagnosticNotices diagnostics={diagnostics} />
    </>
  );
}

/** Stands in for the form when an index is open, whose rules cannot be changed. */
function IndexSummary({ dataType, configFile }: NonNullable<WorkspaceInfo['index']>) {
  return (
    <section className="stack">
      <h2 className="heading">This index was built with</h2>
      <pre className="index-rules">
        {dataType.map((line) => line.trim().replace(/\s*\n\s*/g, ' ')).join('\n')}
      </pre>
      {configFile && (
        <button className="button" onClick={() => void open({ paths: [configFile] })}>
          Open {fileName(configFile)}
        </button>
      )}
    </section>
  );
}

/**
 * The settings for buckets. They scroll into sight when the trainer changes or Buckets is opened.
 */
function BucketSection() {
  const { name } = useTrainer();
  const isBucketsTabOpen = useStore((state) => state.tab === 'buckets');
  const section = useRef<HTMLElement>(null);
  const lastTrainer = useRef(name);
  useEffect(() => {
    if (isBucketsTabOpen || name !== lastTrainer.current)
      section.current?.scrollIntoView({ block: 'nearest' });
    lastTrainer.current = name;
  }, [name, isBucketsTabOpen]);
  return (
    <section className="stack" ref={section}>
      {name === 'hunyuandit' ? (
        <FormDocument value="multireso">
          <MultiresoForm />
        </FormDocument>
      ) : (
        <h2 className="heading">Buckets</h2>
      )}
      <TrainerSettings key={name} />
    </section>
  );
}

export function RulesForm() {
  const { index, fields } = useWorkspace();
  return (
    <div className="rules-form">
      {index ? <IndexSummary {...index} /> : <BaseForm />}
      {!isAudioOnly(fields) && <BucketSection />}
    </div>
  );
}
