/** The keys that the gallery, the grid and the other views of rows have in common. */
import { mediaUrl, type RowMedia } from '../media/addresses.ts';
import { togglePlay } from '../media/audio.ts';
import { findSimilar } from '../models/similarity.ts';
import { excludeSelected, restoreSelected } from '../rules/culling.ts';
import { setState } from '../store/store.ts';
import { afterSelecting, cursorPosition } from './selection.ts';

type KeyPress = Pick<KeyboardEvent, 'key' | 'code' | 'ctrlKey' | 'metaKey'>;

/**
 * Returns a key's Latin letter, in lower case. On a keyboard of another script, such as Cyrillic,
 * that is the letter which a US keyboard has in the same place. An accented letter stays as it is,
 * so that ⌥X, which types the Polish ź, is not taken for X.
 */
export function letterOf({ key, code }: KeyPress): string | undefined {
  const letter = /^\p{sc=Latin}$/u.test(key) ? key : /^Key(.)$/.exec(code)?.[1];
  return letter?.toLowerCase();
}

/** Returns whether a key excludes or restores the row under the cursor, if it does either. */
export function cullingKey(event: KeyPress): 'exclude' | 'restore' | undefined {
  if (event.key === 'Delete' || event.key === 'Backspace') return 'exclude';
  if (event.ctrlKey || event.metaKey) return undefined;
  const letter = letterOf(event);
  if (letter === 'x') return 'exclude';
  return letter === 'r' ? 'restore' : undefined;
}

/** Acts on the selection for a key. Returns false if the key means nothing in a list of rows. */
export function handleRowKey(event: KeyPress, media?: RowMedia): boolean {
  const { key } = event;
  const isCommand = event.ctrlKey || event.metaKey;
  const culling = cullingKey(event);
  if (key === 'a' && isCommand) {
    afterSelecting(() => setState({ selection: 'all' }));
  } else if (key === 'Escape') {
    afterSelecting(() => setState({ selection: new Set(), current: undefined }));
  } else if (culling === 'exclude') {
    excludeSelected();
  } else if (culling === 'restore') {
    restoreSelected();
  } else if (letterOf(event) === 'f' && !isCommand) {
    afterSelecting(() => findSimilar());
  } else if (key === ' ' && media?.kind === 'audio') {
    togglePlay(mediaUrl(media));
  } else if ((key === 'Enter' || key === ' ') && cursorPosition() !== undefined) {
    afterSelecting(() => setState({ dialog: 'detail' }));
  } else {
    return false;
  }
  return true;
}
