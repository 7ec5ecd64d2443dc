import { ChevronDown, ChevronUp, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { YamlPath } from '../../shared/config/model.ts';
import { offRules } from '../../shared/config/switch.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { getState } from '../store/store.ts';
import { Remarks, usePlace } from './fields.tsx';

interface Props {
  path: YamlPath;
  label: string;
  /** The first line, beside the buttons: what it means, or the fields that say so. */
  head: ReactNode;
  /** Settings that are seldom needed, which are folded away. `isSet` opens them at first. */
  more?: ReactNode;
  isSet?: boolean;
  hasOwnRemarks?: boolean;
  children?: ReactNode;
}

/** One item of a list in the config. */
export function Card({ path, label, head, more, isSet = false, hasOwnRemarks, children }: Props) {
  const [isToggledOpen, setOpen] = useState<boolean>();
  // Opens for a setting that is made elsewhere, and stays open when that is cleared.
  if (isSet && isToggledOpen === undefined) setOpen(true);
  const isOpen = isToggledOpen ?? false;
  const { edit } = usePlace(path);
  const section = usePlace(path.slice(0, 1));
  const list = usePlace(path.slice(0, -1));
  function remove() {
    // An emptied list goes too, and then an emptied section, so that no `filter: {}` is left behind.
    const hasOffRules = offRules(getState().documents.base.text).length > 0;
    const isLast =
      list.items().length === 1 && path.length === 3 && path[0] !== 'source' && !hasOffRules;
    const isOnlyList = section.tree?.kind === 'map' && section.tree.entries.size === 1;
    edit([{ path: isLast ? path.slice(0, isOnlyList ? 1 : 2) : path, value: undefined }]);
  }
  return (
    <div className="rule-card" role="group" aria-label={label}>
      <div className="row">
        {typeof head === 'string' ? (
          <span className="grow clip" title={head}>
            {head}
          </span>
        ) : (
          head
        )}
        {more && (
          <IconButton
            label="More settings"
            icon={isOpen ? ChevronUp : ChevronDown}
            aria-expanded={isOpen}
            onClick={() => setOpen(!isOpen)}
          />
        )}
        <IconButton label={`Remove ${label}`} icon={Trash2} onClick={remove} />
      </div>
      {children}
      {isOpen && more}
      {!hasOwnRemarks && <Remarks path={path} />}
    </div>
  );
}
