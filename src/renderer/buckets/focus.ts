import type { ViewFocus } from '../../shared/api/view.ts';
import { useStore } from '../store/store.ts';

/** The kinds of focus whose rows the Buckets tab shows below its chart. */
export const BUCKET_FOCUSES = [
  'bucket',
  'too-small',
  'no-size',
  'upscaled',
  'worst-crops',
  'cropped',
  'never-trained',
  'uneven',
];

/**
 * Returns a function that narrows the view to a focus, or clears the focus if it is set already.
 * The tab's figures count kept rows, so it shows those, unless the user has asked for dropped ones.
 */
export function useToggleFocus(): (focus: ViewFocus) => void {
  const { focus: active, show } = useStore((state) => state.query);
  const narrow = useStore((state) => state.narrow);
  return (focus) => {
    const isActive = JSON.stringify(focus) === JSON.stringify(active);
    if (isActive) narrow({ focus: undefined });
    else narrow({ focus, show: show === 'dropped' ? 'dropped' : 'kept' });
  };
}
