/** The user's choices for viewing pictures in the details, which hold from row to row. */
import { create } from 'zustand';
import type { BoxFormat } from '../../shared/boxes.ts';

interface ViewerChoices {
  boxFormat: BoxFormat;
  showsCrop: boolean;
  /** Whether a crop's frame may take any shape, or keeps that of its bucket. */
  isCropFree: boolean;
}

export const useViewerChoices = create<ViewerChoices>(() => ({
  boxFormat: 'xywh',
  showsCrop: false,
  isCropFree: false,
}));
