/**
 * The choices in the form that exports an index. They are kept outside the dialog, which closes
 * when the user goes to look at the rows that it mentions.
 */
import { create } from 'zustand';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { useWorkspace } from '../store/store.ts';

interface IndexChoices {
  folder: string;
  name: string;
  withBuckets: boolean;
  prefix?: { from: string; to: string };
  isPrepared: boolean;
}

const useChangedChoices = create<{ workspace?: string; choices?: Partial<IndexChoices> }>(
  () => ({}),
);

/**
 * Returns the name to suggest: "index", or one after the index that is open. A prepared index gets
 * a suffix, since it cannot replace the one that it is made from.
 */
function usualName({ index, name }: WorkspaceInfo, isPrepared: boolean): string {
  if (!index) return 'index';
  return name.replace(/\.json$/, '') + (isPrepared ? '_hunyuandit' : '');
}

export function useIndexChoices(): [IndexChoices, (change: Partial<IndexChoices>) => void] {
  const workspace = useWorkspace();
  const { fields, indexFolder, id } = workspace;
  const changed = useChangedChoices((state) =>
    state.workspace === id ? state.choices : undefined,
  );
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
    (change) => useChangedChoices.setState({ workspace: id, choices: { ...changed, ...change } }),
  ];
}
