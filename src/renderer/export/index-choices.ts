/** What the user has chosen in the index's export, which outlasts a look at the rows that it names. */
import { create } from 'zustand';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { useWorkspace } from '../store/store.ts';

export interface IndexChoices {
  folder: string;
  name: string;
  withBuckets: boolean;
  prefix?: { from: string; to: string };
  isPrepared: boolean;
}

const useChanged = create<{ workspace?: string; choices?: Partial<IndexChoices> }>(() => ({}));

/** An open index cannot be replaced by what is made from it, so that gets another name. */
function usualName({ index, name }: WorkspaceInfo, isPrepared: boolean): string {
  if (!index) return 'index';
  return name.replace(/\.json$/, '') + (isPrepared ? '_hunyuandit' : '');
}

export function useIndexChoices(): [IndexChoices, (change: Partial<IndexChoices>) => void] {
  const workspace = useWorkspace();
  const { fields, indexFolder, id } = workspace;
  const changed = useChanged((state) => (state.workspace === id ? state.choices : undefined));
  const hasPictures = pictureColumns(fields).length > 0;
  const isPrepared = changed?.isPrepared ?? hasPictures;
  const choices: IndexChoices = {
    folder: indexFolder,
    name: usualName(workspace, isPrepared),
    withBuckets: hasPictures || fields.some(({ name }) => name === 'height'),
    isPrepared,
    ...changed,
  };
  return [
    choices,
    (change) => useChanged.setState({ workspace: id, choices: { ...changed, ...change } }),
  ];
}
