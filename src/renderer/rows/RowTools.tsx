import { Columns3, Copy } from 'lucide-react';
import { Checkbox } from '../controls/Choice.tsx';
import { copyText } from '../controls/Code.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Popover } from '../controls/Popover.tsx';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import { selectionAsText } from './copy.ts';
import './rows.css';

/** The grid's buttons in the bar above the view: copy the selection, and choose the columns. */
export function RowTools() {
  const { fields } = useWorkspace();
  const hidden = useStore((state) => state.hiddenColumns);
  const hasSelection = useStore(({ selection }) => selection === 'all' || selection.size > 0);
  const show = (name: string, isShown: boolean) =>
    setState({
      hiddenColumns: isShown ? hidden.filter((each) => each !== name) : [...hidden, name],
    });
  return (
    <>
      <IconButton
        label="Copy the selected rows"
        icon={Copy}
        disabled={!hasSelection}
        onClick={() => void selectionAsText().then(copyText, getState().fail)}
      />

      <Popover label="Columns" trigger={<IconButton label="Columns" icon={Columns3} />}>
        {fields.map(({ name }, i) => (
          <Checkbox
            key={i}
            label={name}
            checked={!hidden.includes(name)}
            onChange={(isShown) => show(name, isShown)}
          />
        ))}
      </Popover>
    </>
  );
}
