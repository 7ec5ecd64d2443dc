import { Ban, RotateCcw } from 'lucide-react';
import type { WindowRow } from '../../shared/api/view.ts';
import { cull } from '../rules/culling.ts';

/** Excludes a kept row, or restores a dropped one. */
export function CullButton({ row, exclude }: { row: WindowRow; exclude(): void }) {
  const isDropped = row.copies === 0;
  return (
    <button
      type="button"
      className="button small"
      onClick={isDropped ? () => cull('restore', { ids: [row.id] }) : exclude}
    >
      {isDropped ? <RotateCcw /> : <Ban />} {isDropped ? 'Restore' : 'Exclude'}
    </button>
  );
}
