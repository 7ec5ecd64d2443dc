/**
 * What there is to find in each sample. Whether a goal is met is asked of the data, so any way of
 * mending it counts, and Undo brings it back.
 */
import type { CheckName } from '../../shared/api/quality.ts';
import { EVERYTHING } from '../../shared/api/view.ts';
import { call } from '../engine/call.ts';
import { runChecks } from '../quality/run-check.ts';
import { IS_MAC } from '../shell/platform.ts';
import type { SampleKind } from '../store/session.ts';
import { getState, setState } from '../store/store.ts';
import { UNNARROWED } from '../store/view.ts';

export interface Goal {
  name: string;
  /** What to do, once `show` has led to the rows. */
  hint: string;
  show(workspace: string): Promise<void> | void;
  isMet(workspace: string): Promise<boolean>;
}

/** More than any check finds in a sample. */
const MAX_FINDINGS = 50;
const SAVE_KEYS = IS_MAC ? '⌘+Enter' : 'Ctrl+Enter';

/** Met once the rules drop every row that the check found, or all but one of each group of copies. */
function findingGoal(name: string, check: CheckName, hint: string): Goal {
  return {
    name,
    hint,
    show() {
      setState({ tab: 'quality', shownCheck: check });
      return runChecks();
    },
    async isMet(workspace) {
      const counts = await call('check', { workspace, start: false, thresholds: {} });
      const found = counts?.find((each) => each.check === check);
      if (!found) return false;
      const { groups } = await call('finding', {
        workspace,
        check,
        offset: 0,
        limit: MAX_FINDINGS,
      });
      const mayStay = found.isGrouped ? 1 : 0;
      return groups.every(
        ({ samples }) => samples.filter((each) => !each.isDropped).length <= mayStay,
      );
    },
  };
}

function captionGoal(name: string, hint: string): Goal {
  const focus = { kind: 'uncaptioned' } as const;
  return {
    name,
    hint,
    show() {
      setState({ tab: 'captions' });
      getState().narrow({ ...UNNARROWED, focus });
    },
    async isMet(workspace) {
      const query = { ...EVERYTHING, show: 'kept', focus } as const;
      const { count } = await call('page', { workspace, query, offset: 0, limit: 0 });
      return count === 0;
    },
  };
}

async function findBucketOfOne(workspace: string) {
  const { buckets } = await call('buckets', { workspace, query: EVERYTHING });
  return buckets.find(({ count }) => count === 1);
}

const THIN_BUCKET: Goal = {
  name: 'Thin bucket',
  hint: 'One panorama is alone in its bucket, and cannot fill a batch. Click it, and press X to exclude it.',
  async show(workspace) {
    const bucket = await findBucketOfOne(workspace);
    const focus = bucket && ({ kind: 'bucket', name: `${bucket.height}x${bucket.width}` } as const);
    setState({ tab: 'buckets' });
    getState().narrow({ ...UNNARROWED, focus });
  },
  isMet: async (workspace) => !(await findBucketOfOne(workspace)),
};

export const GOALS: Record<SampleKind, Goal[]> = {
  images: [
    findingGoal(
      'Duplicates',
      'near-duplicates',
      'Two pictures have smaller copies. Press “Drop the other copies”: that adds a rule, and deletes no file.',
    ),
    findingGoal(
      'Blur',
      'blurry',
      'One picture is blurred. Press “Drop these”, and watch the count of kept rows on the right.',
    ),
    captionGoal(
      'Missing captions',
      `Two pictures have no caption. Type one for each, and press ${SAVE_KEYS}.`,
    ),
    THIN_BUCKET,
  ],
  audio: [
    findingGoal(
      'Silence',
      'silent',
      'One clip is silent. Press “Drop these”: that adds a rule, and deletes no file.',
    ),
    findingGoal(
      'Clipping',
      'clipped',
      'One clip is far too loud. Press “Drop these”, and watch the count of kept rows on the right.',
    ),
    captionGoal(
      'Missing transcript',
      `One clip has no transcript. Type one, and press ${SAVE_KEYS}.`,
    ),
  ],
};
