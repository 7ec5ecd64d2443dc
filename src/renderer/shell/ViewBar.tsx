/** The bar above the views that follow the query: search, which rows, and each view's own tools. */
import { Search } from 'lucide-react';
import { formatCount } from '../../shared/wording.ts';
import { CaptionTools } from '../captions/CaptionsView.tsx';
import { Segmented } from '../controls/Choice.tsx';
import { GalleryTools } from '../gallery/GalleryView.tsx';
import { GoToRow } from '../rows/GoToRow.tsx';
import { RowTools } from '../rows/RowTools.tsx';
import { useStore } from '../store/store.ts';
import { listsRows } from '../store/view.ts';
import { SortMenu } from './SortMenu.tsx';
import { ViewChips } from './ViewChips.tsx';

const SHOWS = [
  ['all', 'All'],
  ['kept', 'Kept'],
  ['dropped', 'Dropped'],
] as const;

export function ViewBar() {
  const { search, show } = useStore((state) => state.query);
  const count = useStore((state) => state.settled?.count);
  const tab = useStore((state) => state.tab);
  const narrow = useStore((state) => state.narrow);
  return (
    <div className="view-bar stack">
      <div className="row">
        <label className="search">
          <Search />
          <input
            type="search"
            className="input"
            placeholder="Search text"
            aria-label="Search"
            maxLength={1000}
            value={search}
            onChange={(event) => narrow({ search: event.target.value })}
          />
        </label>
        <Segmented
          label="Which rows"
          value={show}
          options={SHOWS}
          onChange={(value) => narrow({ show: value })}
        />
        <output className="muted grow clip" aria-label="Rows shown">
          {count !== undefined && `${formatCount(count)} shown`}
        </output>
        {listsRows(tab) && <GoToRow />}
        {(tab === 'gallery' || tab === 'captions') && <SortMenu />}
        {tab === 'captions' && <CaptionTools />}
        {tab === 'gallery' && <GalleryTools />}
        {tab === 'rows' && <RowTools />}
      </div>
      <ViewChips />
    </div>
  );
}
