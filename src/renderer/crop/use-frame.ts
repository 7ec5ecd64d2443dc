/** A row's frame while it is being moved. Leaving it in any way saves it. */
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Crop } from '../../shared/api/view.ts';
import type { Region } from '../../shared/crops.ts';
import { useViewerChoices } from '../detail/viewer-choices.ts';
import { call } from '../engine/call.ts';
import { changeProject } from '../store/project.ts';
import { inShares } from './frame.ts';

/** A run of keys is one step to undo. */
const SAVE_AFTER_MS = 500;

export function useFrame(id: number, crop: Crop) {
  /** `savedOver` is the row's crop when the draft was saved, which the project's next word replaces. */
  const [draft, setDraft] = useState<{ region: Region; savedOver?: Crop }>();
  const unsaved = useRef<Region>(undefined);
  const timer = useRef<number>(undefined);
  const latest = useRef(crop);
  useEffect(() => void (latest.current = crop));
  if (draft?.savedOver && draft.savedOver !== crop) setDraft(undefined);

  async function store(region?: Region) {
    const input = {
      id,
      region: region && inShares(region, crop.whole),
      boxes: useViewerChoices.getState().boxFormat,
    };
    const done = await changeProject('Cropping', async (workspace, options) => {
      await call('crop', { workspace, ...input }, options);
      setDraft((now) =>
        now && now.region === region ? { ...now, savedOver: latest.current } : now,
      );
    });
    if (!done) setDraft(undefined);
  }

  function save() {
    clearTimeout(timer.current);
    if (unsaved.current) void store(unsaved.current);
    unsaved.current = undefined;
  }
  const saveAtLast = useEffectEvent(save);
  useEffect(() => () => saveAtLast(), []);

  const frame = draft?.region ?? crop.own ?? crop.kept;
  return {
    frame,
    isChanged: draft !== undefined || crop.own !== undefined,
    /** With `isHeld`, it waits for `save`. */
    change(next: (frame: Region) => Region, isHeld = false) {
      const before = unsaved.current ?? frame;
      const region = next(before);
      const sides = ['left', 'top', 'width', 'height'] as const;
      if (sides.every((side) => Math.abs(region[side] - before[side]) < 1e-6)) return;
      unsaved.current = region;
      setDraft({ region });
      clearTimeout(timer.current);
      if (!isHeld) timer.current = setTimeout(save, SAVE_AFTER_MS);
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
