/** The texts that several rows share, or where all differ, their commonest tags or words. */
import type { Filter, ViewQuery } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { CountBars } from './CountBars.tsx';

const SHOWN = 6;
const TITLES = { values: 'Commonest values', tags: 'Commonest tags', words: 'Commonest words' };

export function Commonest({ column, query }: { column: string; query: ViewQuery }) {
  const place = { workspace: useWorkspace().id, column };
  const input = { ...place, query, search: '', limit: SHOWN };
  const { data: values } = useCall('terms', { ...input, of: 'values' });
  const shared = values?.terms.filter(({ count }) => count > 1);
  const allDiffer = shared?.length === 0;
  const { data: kind } = useCall('termKind', place, allDiffer);
  const { data: terms } = useCall('terms', { ...input, of: kind ?? 'words' }, allDiffer && !!kind);
  const found = allDiffer ? terms : values;
  const { of = 'values', sampled } = found ?? {};
  const bars = (allDiffer ? terms?.terms : shared)?.map(({ text, count }) => {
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
