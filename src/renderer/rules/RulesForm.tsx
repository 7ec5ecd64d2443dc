import { useEffect, useRef } from 'react';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { fileName } from '../../shared/config/describe.ts';
import { resolvePlain } from '../../shared/config/yaml-tree.ts';
import { isSound } from '../../shared/features.ts';
import { Check, Segmented } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { open } from '../opening/open.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { useTrainer } from '../store/trainer.ts';
import { TrainerSettings } from '../trainer/TrainerSettings.tsx';
import { ColumnRules } from './ColumnRules.tsx';
import {
  FilesAt,
  FormDocument,
  Labelled,
  NumberAt,
  Remarks,
  useDiagnostics,
  usePlace,
  WordsAt,
} from './fields.tsx';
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
  // What lies inside a list item is shown on that item's card.
  const lists =
    tree.kind === 'map' ? [...tree.entries.values()].map(({ value }) => value.span) : [];
  const general = diagnostics.filter(
    ({ span }) =>
      span[1] === 0 || !lists.some(([start, end]) => span[0] >= start && span[1] <= end),
  );
  return (
    <>
      {general.map(({ severity, message }, i) => (
        <Notice key={i} tone={severity === 'idk' ? 'note' : severity}>
          {message}
        </Notice>
      ))}
      <Sources />
      <ColumnRules />
      <Md5Rules />
      <Repeaters />
      <section className="stack">
        <Check
          label="Keep one of each exact duplicate"
          checked={resolvePlain(text('remove_md5_dup')) === true}
          onChange={(on) => setMembers({ remove_md5_dup: on })}
        />
        <Remarks path={['remove_md5_dup']} />
      </section>
    </>
  );
}

function MultiresoForm() {
  const { tree, text, texts, setMembers } = usePlace([]);
  const diagnostics = useDiagnostics();
  if (!tree) return <Unreadable />;
  const byRatio =
    tree.kind === 'map' &&
    (texts('target_ratios').length > 0 ||
      (tree.entries.has('target_ratios') && !text('reso_step')));
  const setShape = (shape: string) =>
    setMembers(
      shape === 'ratios'
        ? { target_ratios: ['1:1', '3:4', '4:3', '9:16', '16:9'], reso_step: undefined }
        : { target_ratios: undefined, ...(!text('reso_step') && { reso_step: 64n }) },
    );
  const number = (label: string, key: string, placeholder?: string) => (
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
          value={byRatio ? 'ratios' : 'step'}
          options={SHAPES}
          onChange={setShape}
        />
      </header>
      <div className="row">
        {number('Base size', 'base_size')}
        {!byRatio && number('Step', 'reso_step')}
        {number('Min size', 'min_size', '0')}
        {number('Align', 'align', '16')}
      </div>
      {byRatio && (
        <Labelled label="Ratios, as height:width">
          <WordsAt label="Ratios" path={['target_ratios']} />
        </Labelled>
      )}
      <details open={text('md5_file') !== ''}>
        <summary className="muted">Sizes from a file, for shards without them</summary>
        <FilesAt optional label="MD5 to size file" path={['md5_file']} canAdd={false} />
      </details>
      {diagnostics.map(({ severity, message }, i) => (
        <Notice key={i} tone={severity === 'idk' ? 'note' : severity}>
          {message}
        </Notice>
      ))}
    </>
  );
}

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

/** It comes into sight when it is wanted: for another trainer, and beside the buckets. */
function BucketSection() {
  const { name } = useTrainer();
  const isBeside = useStore((state) => state.tab === 'buckets');
  const section = useRef<HTMLElement>(null);
  const first = useRef(name);
  useEffect(() => {
    if (isBeside || name !== first.current) section.current?.scrollIntoView({ block: 'nearest' });
    first.current = name;
  }, [name, isBeside]);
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
      {!isSound(fields) && <BucketSection />}
    </div>
  );
}
