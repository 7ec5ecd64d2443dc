/** The Export dialog. It shows the form for one kind of export, with the others to choose from. */
import { useState } from 'react';
import { isAudioOnly } from '../../shared/features.ts';
import { TRAINERS } from '../../shared/trainers/all.ts';
import { canHoldPictures } from '../../shared/trainers/columns.ts';
import { Segmented } from '../controls/Choice.tsx';
import { useWorkspace } from '../store/store.ts';
import { useTrainer } from '../store/trainer.ts';
import { DatasetExport } from './DatasetExport.tsx';
import { FolderExport } from './FolderExport.tsx';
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
const FORMS = {
  folders: FolderExport,
  index: IndexExport,
  dataset: DatasetExport,
  pack: Pack,
  publish: Publish,
};

export function ExportDialog() {
  const { name } = useTrainer();
  const { fields, project } = useWorkspace();
  const hasSounds = isAudioOnly(fields);
  // Without pictures, an index is of use only over shards that are there already.
  const isListed = project?.sources.some((source) => source.isListed);
  const isForIndex = !hasSounds && (!isListed || fields.some(canHoldPictures));
  const hasFolders = name !== 'hunyuandit' && !hasSounds;
  function likeliestKind(): keyof typeof FORMS {
    if (hasFolders) return 'folders';
    return isForIndex ? 'index' : 'dataset';
  }
  const [kind, setKind] = useState(likeliestKind);
  const options = hasFolders ? [['folders', TRAINERS[name].title] as const, ...KINDS] : KINDS;
  const Form = FORMS[kind];
  return (
    <Form
      tools={<Segmented label="What to export" value={kind} options={options} onChange={setKind} />}
    />
  );
}
