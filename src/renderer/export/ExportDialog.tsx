import { useState } from 'react';
import { Segmented } from '../controls/Choice.tsx';
import { DatasetExport } from './DatasetExport.tsx';
import { IndexExport } from './IndexExport.tsx';
import { Pack } from './Pack.tsx';
import { Publish } from './Publish.tsx';
import './export.css';

const KINDS = [
  ['index', 'Index V2'],
  ['dataset', 'Dataset'],
  ['pack', 'Pack'],
  ['publish', 'Publish'],
] as const;
const FORMS = { index: IndexExport, dataset: DatasetExport, pack: Pack, publish: Publish };

export function ExportDialog() {
  const [kind, setKind] = useState<keyof typeof FORMS>('index');
  const Form = FORMS[kind];
  return (
    <Form
      tools={<Segmented label="What to export" value={kind} options={KINDS} onChange={setKind} />}
    />
  );
}
