/** Chooses what rows are compared by: an image model, or a column that the data has. */
import { useRef, useState, type ReactNode } from 'react';
import { messageOf } from '../../shared/errors.ts';
import { firstMediaKind } from '../../shared/features.ts';
import { canHoldVectors, SUGGESTED_MODEL } from '../../shared/vectors.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { tellUndoable } from '../store/project.ts';
import { getState, setState, useWorkspace } from '../store/store.ts';
import { chooseVectors } from './similarity.ts';
import './models.css';

type Origin = 'suggested' | 'own' | 'column';

const ACTIONS = { suggested: 'Fetch and embed', own: 'Embed', column: 'Use this column' };

interface OriginOptionProps {
  title: string;
  isChosen: boolean;
  onChoose(): void;
  children: ReactNode;
}

function OriginOption({ title, isChosen, onChoose, children }: OriginOptionProps) {
  return (
    <div className="vector-origin">
      <label className="check">
        <input type="radio" name="origin" checked={isChosen} onChange={onChoose} />
        <strong>{title}</strong>
      </label>
      {children}
    </div>
  );
}

export function VectorsDialog() {
  const { id: workspace, fields, project } = useWorkspace();
  const current = project?.vectors;
  const hasPictures = firstMediaKind(fields) === 'image';
  // The column that a model has made is not one that the data has.
  const modelColumn = current?.model ? current.column : undefined;
  const columns = fields
    .filter(({ name, feature }) => canHoldVectors(feature) && name !== modelColumn)
    .map(({ name }) => name);
  const ownModel = current?.model === SUGGESTED_MODEL.address ? undefined : current?.model;
  function currentOrigin(): Origin {
    if (!hasPictures || (current && !current.model)) return 'column';
    return ownModel ? 'own' : 'suggested';
  }
  const [origin, setOrigin] = useState(currentOrigin);
  const [path, setPath] = useState(ownModel ?? '');
  const [column, setColumn] = useState(
    columns.find((name) => name === current?.column) ?? columns[0],
  );
  const [failure, setFailure] = useState<string>();
  const [isStarting, setStarting] = useState(false);
  const isOpen = useRef(true);

  function close() {
    if (isOpen.current) setState({ dialog: undefined, afterVectors: undefined });
    isOpen.current = false;
  }

  /**
   * Applies a choice, of which an empty one removes the embeddings. The dialog closes as soon as
   * the work is under way, so this may end long after that.
   */
  async function choose(choice: { model?: string; column?: string }) {
    const { afterVectors, tell, fail } = getState();
    setStarting(true);
    setFailure(undefined);
    try {
      await chooseVectors({ workspace, ...choice }, close);
      close();
      if (getState().workspace?.id !== workspace) return;
      if (!choice.model && !choice.column) return tellUndoable('Removed the embeddings.');
      // A long wait must not end by pulling the user out of another dialog.
      if (afterVectors && !getState().dialog) afterVectors();
      else tell('Rows can now be compared: try Find similar on one, and Quality.');
    } catch (error) {
      if (isOpen.current) setFailure(messageOf(error));
      else if (getState().workspace?.id === workspace) fail(error);
      setStarting(false);
    }
  }

  const { address, title, licence, megabytes } = SUGGESTED_MODEL;
  const model = origin === 'own' ? path.trim() : address;
  const choice = origin === 'column' ? { column } : { model };
  const radio = (value: Origin) => ({
    isChosen: origin === value,
    onChoose: () => setOrigin(value),
  });
  return (
    <Dialog
      title="Compare rows by similarity"
      onClose={close}
      onSubmit={() => void choose(choice)}
      actions={
        <>
          {current?.model && (
            <button
              type="button"
              className="button"
              disabled={isStarting}
              onClick={() => void choose({})}
            >
              Remove the embeddings
            </button>
          )}
          <button
            className="button primary"
            disabled={isStarting || !(choice.model ?? choice.column)}
          >
            {ACTIONS[origin]}
          </button>
        </>
      }
    >
      <p className="muted">
        With a vector for each row, Quiver finds similar rows, cropped and mirrored copies, and
        outliers. A model runs on this machine, and no picture leaves it.
      </p>
      {hasPictures && (
        <OriginOption title={title} {...radio('suggested')}>
          <p className="muted">
            Fetches {address.replace('hf://', '')} from the Hugging Face Hub, once. {megabytes} MB,{' '}
            {licence}.
          </p>
        </OriginOption>
      )}
      {hasPictures && (
        <OriginOption title="Another ONNX image model" {...radio('own')}>
          <PathField
            label="Its folder, or hf://OWNER/NAME"
            want="folder"
            value={path}
            onChange={(text) => {
              setPath(text);
              setOrigin('own');
            }}
          />
        </OriginOption>
      )}
      {columns.length > 0 && (
        <OriginOption title="Vectors that the data has" {...radio('column')}>
          <SelectField
            label="Column"
            value={column}
            options={plainOptions(columns)}
            onChange={(name) => {
              setColumn(name);
              setOrigin('column');
            }}
          />
        </OriginOption>
      )}
      {failure && <Notice tone="error">{failure}</Notice>}
    </Dialog>
  );
}
