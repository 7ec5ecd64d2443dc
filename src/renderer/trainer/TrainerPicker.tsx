/** The choice of trainer, with the number of training steps in an epoch. */
import { TRAINERS } from '../../shared/trainers/all.ts';
import { TRAINER_NAMES, type TrainerName } from '../../shared/trainers/trainer.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Select } from '../controls/Choice.tsx';
import { useCall } from '../engine/queries.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { chooseTrainer, useTrainer } from '../store/trainer.ts';
import './trainer.css';

const OPTIONS = TRAINER_NAMES.map((name) => [name, TRAINERS[name].title] as const);

function TrainingSteps() {
  const isCounted = useStore((state) => state.funnel !== undefined);
  const { data, error } = useCall('epoch', { workspace: useWorkspace().id }, isCounted);
  if (!data || error) return null;
  const { steps, isEstimate, neverTrained } = data;
  function show() {
    setState({ tab: 'buckets' });
    if (neverTrained > 0) getState().narrow({ focus: { kind: 'never-trained' }, show: 'kept' });
  }
  return (
    <button className="button quiet small" title="Show the buckets" onClick={show}>
      {`${isEstimate ? '≈' : ''}${plural(steps, 'step')}`}
      {neverTrained > 0 && (
        <span className="badge warning">{formatCount(neverTrained)} unused</span>
      )}
    </button>
  );
}

export function TrainerPicker() {
  const { name } = useTrainer();
  return (
    <div className="trainer-picker row">
      <label className="row grow">
        <span className="muted">For</span>
        <Select<TrainerName>
          className="grow"
          label="Trainer"
          value={name}
          options={OPTIONS}
          onChange={chooseTrainer}
        />
      </label>
      {/* Counting needs every picture's size, which opening a large index must not wait for. */}
      {name !== 'hunyuandit' && <TrainingSteps />}
    </div>
  );
}
