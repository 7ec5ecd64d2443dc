/** Holds a row's crop frame while it is being moved. Leaving it in any way saves it. */
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { TrainerCrop } from '../../shared/api/view.ts';
import type { Region } from '../../shared/crops.ts';
import { useViewerChoices } from '../detail/viewer-choices.ts';
import { call } from '../engine/call.ts';
import { changeProject } from '../store/project.ts';
import { inShares } from './frame.ts';

/** Saving waits for a pause this long, so that a run of keys is one history step. */
const SAVE_AFTER_MS = 500;

export function useFrame(id: number, crop: TrainerCrop) {
  /**
   * The frame as the user has moved it. Once saved, it is still shown until the row has been
   * fetched again, which is when `crop` is no longer the `savedOver` that it was at the time.
   */
  const [draft, setDraft] = useState<{ region: Region; savedOver?: TrainerCrop }>();
  const unsaved = useRef<Region>(undefined);
  const timer = useRef<number>(undefined);
  const latestCrop = useRef(crop);
  useEffect(() => void (latestCrop.current = crop));
  if (draft?.savedOver && draft.savedOver !== crop) setDraft(undefined);

  /** Stores a crop in the project, or without a region removes it. */
  async function store(region?: Region) {
    const input = {
      id,
      region: region && inShares(region, crop.whole),
      boxes: useViewerChoices.getState().boxFormat,
    };
    const done = await changeProject('Cropping', async (workspace, options) => {
      await call('crop', { workspace, ...input }, options);
      setDraft((now) =>
        now && now.region === region ? { ...now, savedOver: latestCrop.current } : now,
      );
    });
    if (!done) setDraft(undefined);
  }

  function save() {
    clearTimeout(timer.current);
    if (unsaved.current) void store(unsaved.current);
    unsaved.current = undefined;
  }
  const saveOnUnmount = useEffectEvent(save);
  useEffect(() => () => saveOnUnmount(), []);

  const frame = draft?.region ?? crop.own ?? crop.kept;
  return {
    frame,
    isChanged: draft !== undefined || crop.own !== undefined,
    /**
     * Changes the frame, and saves it after a pause. During a drag, it waits for `save` instead.
     */
    change(next: (frame: Region) => Region, { isDragging = false } = {}) {
      const before = unsaved.current ?? frame;
      const region = next(before);
      const sides = ['left', 'top', 'width', 'height'] as const;
      if (sides.every((side) => Math.abs(region[side] - before[side]) < 1e-6)) return;
      unsaved.current = region;
      setDraft({ region });
      clearTimeout(timer.current);
      if (!isDragging) timer.current = setTimeout(save, SAVE_AFTER_MS);
    },
    save,
    reset() {
      clearTimeout(timer.current);
      unsaved.current = undefined;
      setDraft(undefined);
      void store();
    },
  };
}
