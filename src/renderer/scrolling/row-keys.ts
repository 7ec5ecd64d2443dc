import { mediaUrl, type RowMedia } from '../media/addresses.ts';
import { togglePlay } from '../media/audio.ts';
import { excludeSelected } from '../rules/additions.ts';
import { setState } from '../store/store.ts';
import { afterSelecting, cursorPosition } from './selection.ts';

/** The keys that act on the selection in any list of rows. True if the key was one of them. */
export function handleRowKey(
  { key, ctrlKey, metaKey }: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>,
  media?: RowMedia,
): boolean {
  if (key === 'a' && (ctrlKey || metaKey)) afterSelecting(() => setState({ selection: 'all' }));
  else if (key === 'Escape')
    afterSelecting(() => setState({ selection: new Set(), current: undefined }));
  else if (key === 'Delete' || key === 'Backspace') excludeSelected();
  else if (key === ' ' && media?.kind === 'audio') togglePlay(mediaUrl(media));
  else if ((key === 'Enter' || key === ' ') && cursorPosition() !== undefined)
    afterSelecting(() => setState({ dialog: 'detail' }));
  else return false;
  return true;
}
