import { formatCount } from '../../shared/wording.ts';
import { SelectField } from '../controls/Choice.tsx';
import { useStore, useWorkspace } from '../store/store.ts';

/** The choice between writing the kept rows and writing all. */
export function WhichRows({
  keptOnly,
  onChange,
}: {
  keptOnly: boolean;
  onChange(keptOnly: boolean): void;
}) {
  const funnel = useStore((state) => state.funnel);
  const all = useWorkspace().ownRows;
  const rest = funnel && funnel.rows < all ? ', and other splits whole' : '';
  const options = [
    ['kept', `${formatCount(funnel?.indices ?? 0)} kept${rest}`],
    ['all', `All ${formatCount(all)}`],
  ] as const;
  return (
    <SelectField
      label="Rows"
      value={keptOnly ? 'kept' : 'all'}
      options={options}
      onChange={(value) => onChange(value === 'kept')}
    />
  );
}
