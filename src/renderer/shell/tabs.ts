/** Which views have anything to show of a dataset. */
import type { RowsInfo } from '../../shared/api/dataset.ts';
import { captionColumn, firstMediaKind, hasSizes } from '../../shared/features.ts';
import { hasSomethingToScore } from '../metrics/scorable.ts';
import type { Tab } from '../store/view.ts';

export function canShow(tab: Tab, { fields, project }: RowsInfo): boolean {
  const own = fields.filter(({ name }) => !project?.computed.includes(name));
  switch (tab) {
    case 'gallery':
      return firstMediaKind(own) !== undefined;
    case 'captions':
      return firstMediaKind(own) !== undefined || captionColumn(own) >= 0;
    case 'buckets':
      return hasSizes(own);
    case 'metrics':
      return hasSomethingToScore(own);
    case 'problems':
      return !!project?.problems;
    default:
      return true;
  }
}
