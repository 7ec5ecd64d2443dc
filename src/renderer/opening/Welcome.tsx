import { AudioLines, FolderOpen, Images } from 'lucide-react';
import { fileName } from '../../shared/config/describe.ts';
import { desktop } from '../engine/desktop.ts';
import { useStore } from '../store/store.ts';
import { open, openSample, pickAndOpen } from './open.ts';

const RECENT_SHOWN = 6;

export function Welcome() {
  const recent = useStore((state) => state.recent);
  return (
    <main className="welcome">
      <section className="welcome-drop">
        <img src="icon.svg" alt="" width={64} height={64} />
        <h1>Drop a folder of images or audio</h1>
        <p className="muted">
          Archives, tables, Arrow and Parquet files, indexes and configs work too.
        </p>
        <div className="row">
          <button className="button primary" onClick={() => void pickAndOpen('folder')}>
            <FolderOpen /> {desktop ? 'Open folder…' : 'Open…'}
          </button>
          {desktop && (
            <button className="button" onClick={() => void pickAndOpen('files')}>
              Open files…
            </button>
          )}
        </div>
      </section>
      <div className="row">
        <span className="muted">New here? Find the faults in a sample.</span>
        <button className="button" onClick={() => void openSample('images')}>
          <Images /> Try sample images
        </button>
        <button className="button" onClick={() => void openSample('audio')}>
          <AudioLines /> Try sample audio
        </button>
      </div>
      {recent.length > 0 && (
        <section className="welcome-recent" aria-label="Recent">
          <h2 className="heading">Recent</h2>
          {recent.slice(0, RECENT_SHOWN).map((request) => (
            <button
              key={String(request.paths)}
              className="list-item"
              onClick={() => void open(request)}
            >
              <strong>{fileName(request.paths[0])}</strong>
              <span className="muted clip">{request.paths.join(', ')}</span>
            </button>
          ))}
        </section>
      )}
    </main>
  );
}
