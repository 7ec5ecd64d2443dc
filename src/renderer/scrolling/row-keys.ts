import { mediaUrl, type RowMedia } from '../media/addresses.ts';
import { togglePlay } from '../media/audio.ts';
import { excludeSelected } from '../rules/additions.ts';
import { getState, setState } from '../store/store.ts';

/** The keys that act on the selection in any list of rows. True if the key was one of them. */
export function handleRowKey(
  { key, ctrlKey, metaKey }: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>,
  media?: RowMedia,
): boolean {
  const { current, selection } = getState();
  const hasSelection = selection === 'all' || selection.size > 0;
  if (key === 'a' && (ctrlKey || metaKey)) setState({ selection: 'all' });
  else if (key === 'Escape') setState({ selection: new Set(), current: undefined });
  else if ((key === 'Delete' || key === 'Backspace') && hasSelection) void excludeSelected();
  else if (key === ' ' && media?.kind === 'audio') togglePlay(mediaUrl(media));
  else if ((key === 'Enter' || key === ' ') && current) setState({ dialog: 'detail' });
  else return false;
  return true;
}
