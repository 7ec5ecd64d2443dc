import { ArrowDownUp, X } from 'lucide-react';
import type { ViewQuery } from '../../shared/api/view.ts';
import { isSortable } from '../../shared/features.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { ClosePopover, Popover } from '../controls/Popover.tsx';
import { useStore, useWorkspace } from '../store/store.ts';

export function SortMenu() {
  const { fields } = useWorkspace();
  const sort = useStore((state) => state.query.sort);
  const narrow = useStore((state) => state.narrow);
  return (
    <Popover
      label="Sort by"
      trigger={<IconButton label="Sort" icon={ArrowDownUp} aria-pressed={!!sort} />}
    >
      <ClosePopover
        className="list-item"
        aria-current={!sort}
        onClick={() => narrow({ sort: undefined })}
      >
        As stored
      </ClosePopover>
      {fields
        .filter(({ feature }) => isSortable(feature))
        .map(({ name }, i) => (
          <ClosePopover
            key={i}
            className="list-item"
            aria-current={sort?.column === name}
            onClick={() => narrow({ sort: { column: name, descending: false } })}
          >
            <span className="clip">{name}</span>
          </ClosePopover>
        ))}
    </Popover>
  );
}

export function SortChip({ column, descending }: NonNullable<ViewQuery['sort']>) {
  const narrow = useStore((state) => state.narrow);
  return (
    <span className="chip">
      <span className="clip">
        By {column}, {descending ? 'highest' : 'lowest'} first
      </span>
      <IconButton
        label="Reverse the order"
        icon={ArrowDownUp}
        onClick={() => narrow({ sort: { column, descending: !descending } })}
      />
      <IconButton label="Stop sorting" icon={X} onClick={() => narrow({ sort: undefined })} />
    </span>
  );
}
