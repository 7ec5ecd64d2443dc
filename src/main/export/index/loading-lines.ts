import type { IndexExport } from '../../../shared/api/export.ts';
import { pythonRepr } from '../../../shared/python.ts';
import type { TrainerSettingValues } from '../../../shared/trainers/trainer.ts';
import { exportPaths, storedPath } from './paths.ts';

/** Returns the Python that loads an exported index. */
export function indexLoadingLines(
  request: IndexExport,
  { batch_size, world_size }: TrainerSettingValues,
): string {
  const { base, multireso } = exportPaths(request);
  if (!request.withBuckets) {
    const path = pythonRepr(storedPath(base, request));
    return `from index_kits import ArrowIndexV2\n\nindex = ArrowIndexV2(${path})\nimage = index.get_image(0)`;
  }
  const path = pythonRepr(storedPath(multireso, request));
  return (
    'from index_kits import MultiResolutionBucketIndexV2\n\n' +
    `index = MultiResolutionBucketIndexV2(\n    ${path}, batch_size=${Number(batch_size)}, world_size=${Number(world_size)}\n)\n` +
    'image, (width, height) = index.get_image(0), index.get_target_size(0)'
  );
}
