/** The texts that several rows share, or where nearly all differ, their commonest tags or words. */
import type { TermCount } from '../../shared/api/captions.ts';
import type { Filter, ViewQuery } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { CountBars } from './CountBars.tsx';

const SHOWN = 6;
const TITLES = { values: 'Commonest values', tags: 'Commonest tags', words: 'Commonest words' };

/** One or two texts that a few rows happen to share say less of a column than its words do. */
function areWorthShowing(shared: TermCount[], distinct: number): boolean {
  const rows = shared.reduce((sum, { count }) => sum + count, 0);
  return shared.length >= 3 || rows * 10 >= distinct;
}

export function Commonest({ column, query }: { column: string; query: ViewQuery }) {
  const place = { workspace: useWorkspace().id, column };
  const input = { ...place, query, search: '', limit: SHOWN };
  const { data: values } = useCall('terms', { ...input, of: 'values' });
  const shared = values?.terms.filter(({ count }) => count > 1) ?? [];
  const isVaried = values !== undefined && !areWorthShowing(shared, values.distinct);
  const { data: kind } = useCall('termKind', place, isVaried);
  const { data: terms } = useCall('terms', { ...input, of: kind ?? 'words' }, isVaried && !!kind);
  const found = isVaried ? terms : values;
  const { of = 'values', sampled } = found ?? {};
  const bars = (isVaried ? terms?.terms : shared)?.map(({ text, count }) => {
    const filter: Filter =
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
