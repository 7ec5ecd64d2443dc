import { CircleCheck } from 'lucide-react';
import { Failure, Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { useWorkspace } from '../store/store.ts';
import { ProblemGroups } from './ProblemGroups.tsx';

export function ProblemsView() {
  const { data: groups, error } = useCall('problems', { workspace: useWorkspace().id });
  if (error) return <Failure message={error.message} />;
  if (!groups) return <Loading />;
  if (groups.length === 0) {
    return (
      <Placeholder icon={CircleCheck} title="Nothing was left out">
        <p>Every file and row of the sources is here.</p>
      </Placeholder>
    );
  }
  return (
    <div className="scroll problems-view">
      <p className="muted">What the sources hold that is no row, and why.</p>
      <ProblemGroups groups={groups} />
    </div>
  );
}
