import type { Focus } from '../../shared/api/view.ts';
import { useStore } from '../store/store.ts';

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

/** The figures here are of kept rows, so looking at one shows those, unless dropped ones were asked for. */
export function useToggleFocus(): (focus: Focus) => void {
  const { focus: active, show } = useStore((state) => state.query);
  const narrow = useStore((state) => state.narrow);
  return (focus) => {
    const isActive = JSON.stringify(focus) === JSON.stringify(active);
    narrow(isActive ? { focus: undefined } : { focus, show: show === 'dropped' ? show : 'kept' });
  };
}
