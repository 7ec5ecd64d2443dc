/**
 * Shows a text column's commonest values. If nearly all differ, it shows the commonest tags or
 * words.
 */
import type { TermCount } from '../../shared/api/captions.ts';
import type { ViewFilter, ViewQuery } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { CountBars } from './CountBars.tsx';

const MAX_SHOWN = 6;
const TITLES = { values: 'Commonest values', tags: 'Commonest tags', words: 'Commonest words' };

/**
 * Returns whether enough rows share a text. If only one or two texts are shared, and by few rows,
 * the words of a column say more about it.
 */
function areWorthShowing(shared: TermCount[], distinct: number): boolean {
  const rows = shared.reduce((sum, { count }) => sum + count, 0);
  return shared.length >= 3 || rows * 10 >= distinct;
}

export function Commonest({ column, query }: { column: string; query: ViewQuery }) {
  const columnInput = { workspace: useWorkspace().id, column };
  const input = { ...columnInput, query, search: '', limit: MAX_SHOWN };
  const { data: values } = useCall('terms', { ...input, of: 'values' });
  const shared = values?.terms.filter(({ count }) => count > 1) ?? [];
  const isVaried = values !== undefined && !areWorthShowing(shared, values.distinct);
  const { data: kind } = useCall('termKind', columnInput, isVaried);
  const { data: terms } = useCall('terms', { ...input, of: kind ?? 'words' }, isVaried && !!kind);
  const counted = isVaried ? terms : values;
  const { of = 'values', sampled } = counted ?? {};
  const bars = (isVaried ? terms?.terms : shared)?.map(({ text, count }) => {
    const filter: ViewFilter =
      of === 'values'
        ? { kind: 'equals', column, text }
        : { kind: of, column, with: [text], without: [] };
    return { label: text, shown: count, filters: [filter] };
  });
  return (
    <div className="commonest">
      <h3 className="chart-title">
        {TITLES[of]}
        {sampled && `, in a sample of ${formatCount(sampled)}`}
      </h3>
      <CountBars bars={bars ?? []} />
    </div>
  );
}
