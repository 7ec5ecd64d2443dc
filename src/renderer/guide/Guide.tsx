/** The strip above the views that leads a newcomer to the faults in a sample, and then to Export. */
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { CircleCheck, CircleDashed, X } from 'lucide-react';
import { useState } from 'react';
import { IconButton } from '../controls/IconButton.tsx';
import { runCommand } from '../shell/commands.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { GOALS, type Goal } from './goals.ts';
import './guide.css';

/** The goals that are not met yet. They are asked about again whenever the verdicts change. */
function useOpenGoals(goals: Goal[]): Goal[] {
  const workspace = useWorkspace().id;
  const revision = useStore((state) => state.revision);
  const isCounted = useStore((state) => state.evaluation && !state.workspace?.project?.unread);
  const { data: areMet } = useQuery({
    queryKey: ['guide', workspace, revision],
    queryFn: () => Promise.all(goals.map((goal) => goal.isMet(workspace))),
    placeholderData: keepPreviousData,
    enabled: Boolean(isCounted),
  });
  return goals.filter((_, i) => !areMet?.[i]);
}

function Checklist({ goals }: { goals: Goal[] }) {
  const workspace = useWorkspace().id;
  const open = useOpenGoals(goals);
  const [picked, setPicked] = useState<Goal>();
  const current = open.find((goal) => goal === picked);
  const next = open.at(0);

  async function show(goal: Goal) {
    setPicked(goal);
    try {
      await goal.show(workspace);
    } catch (error) {
      getState().fail(error);
    }
  }

  function advice() {
    if (current) return <p role="status">{current.hint}</p>;
    if (!next)
      return (
        <>
          <p role="status">
            All mended, and no file was changed. Now export it, or drop a folder of your own.
          </p>
          <button className="button small primary" onClick={() => runCommand('export')}>
            Export the sample…
          </button>
        </>
      );
    const isStart = open.length === goals.length;
    return (
      <>
        <p role="status">
          {isStart
            ? 'This sample has faults that would spoil a training run.'
            : `${goals.length - open.length} of ${goals.length} mended. Undo takes any change back.`}
        </p>
        <button className="button small primary" onClick={() => void show(next)}>
          {isStart ? 'Show the first' : 'Show the next'}
        </button>
      </>
    );
  }

  return (
    <section className="guide" aria-label="Guide">
      <div className="row">
        <strong>Find and mend</strong>
        <div className="row wrap grow">
          {goals.map((goal) => (
            <button
              key={goal.name}
              className="goal"
              aria-current={goal === current}
              onClick={() => void show(goal)}
            >
              {open.includes(goal) ? (
                <CircleDashed />
              ) : (
                <CircleCheck className="met" role="img" aria-label="Mended:" />
              )}
              {goal.name}
            </button>
          ))}
        </div>
        <IconButton
          label="Close the guide"
          icon={X}
          onClick={() => setState({ sample: undefined })}
        />
      </div>
      <div className="row advice">{advice()}</div>
    </section>
  );
}

export function Guide() {
  const sample = useStore((state) => state.sample);
  const sources = useWorkspace().project?.sources;
  const isOnlySample = sources?.length === 1 && sources[0].path === sample?.folder;
  return sample && isOnlySample ? <Checklist goals={GOALS[sample.kind]} /> : null;
}
