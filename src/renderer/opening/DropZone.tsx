import { FolderInput } from 'lucide-react';
import { useEffect, useState } from 'react';
import { useStore } from '../store/store.ts';
import { openDropped } from './drop.ts';
import './opening.css';

/** Makes the whole window a drop target, and says so while files are held over it. */
export function DropZone() {
  const [isOver, setOver] = useState(false);
  const canAdd = useStore(({ workspace }) => !!workspace && !workspace.index);
  useEffect(() => {
    const controller = new AbortController();
    const on = (
      type: 'dragover' | 'dragleave' | 'drop',
      handle: (event: DragEvent, data: DataTransfer) => void,
    ) =>
      window.addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer?.types.includes('Files')) return;
          event.preventDefault();
          handle(event, event.dataTransfer);
        },
        { signal: controller.signal, capture: true },
      );
    on('dragover', () => setOver(true));
    on('dragleave', (event) => setOver(event.relatedTarget !== null));
    on('drop', (_, data) => {
      setOver(false);
      void openDropped(data);
    });
    return () => controller.abort();
  }, []);
  if (!isOver) return null;
  return (
    <div className="drop-zone">
      <FolderInput size={40} />
      {canAdd ? 'Drop to add or open' : 'Drop to open'}
    </div>
  );
}
