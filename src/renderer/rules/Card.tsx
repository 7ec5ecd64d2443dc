import { ChevronDown, ChevronUp, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { YamlPath } from '../../shared/config/model.ts';
import { offRules } from '../../shared/config/switch.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { getState } from '../store/store.ts';
import { DiagnosticsAt, usePlace } from './inputs.tsx';

interface Props {
  path: YamlPath;
  label: string;
  /** The first line, beside the buttons: what the entry means, or the inputs that say so. */
  head: ReactNode;
  /** Settings that are seldom needed, which are folded away. */
  more?: ReactNode;
  /** Unfolds `more` without a click, as when one of those settings is in use. */
  startsOpen?: boolean;
  /** Set for a group, whose inner cards show their own. */
  hidesDiagnostics?: boolean;
  children?: ReactNode;
}

/** The frame around one entry of a list in the config: a source, a rule or a repeater. */
export function Card({
  path,
  label,
  head,
  more,
  startsOpen = false,
  hidesDiagnostics,
  children,
}: Props) {
  const [isToggledOpen, setOpen] = useState<boolean>();
  // Opens for a setting that is made elsewhere, and stays open when that is cleared.
  if (startsOpen && isToggledOpen === undefined) setOpen(true);
  const isOpen = isToggledOpen ?? false;
  const { edit } = usePlace(path);
  const sectionPath = path.slice(0, 1);
  const listPath = path.slice(0, -1);
  const section = usePlace(sectionPath);
  const list = usePlace(listPath);
  function remove() {
    // An emptied list goes too, and then an emptied section, so that no `filter: {}` is left behind.
    const hasOffRules = offRules(getState().documents.base.text).length > 0;
    const isInSectionList = path.length === 3 && path[0] !== 'source';
    const emptiesList = isInSectionList && list.items().length === 1 && !hasOffRules;
    const isOnlyList = section.tree?.kind === 'map' && section.tree.entries.size === 1;
    const emptied = isOnlyList ? sectionPath : listPath;
    edit([{ path: emptiesList ? emptied : path, value: undefined }]);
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
      {!hidesDiagnostics && <DiagnosticsAt path={path} />}
    </div>
  );
}
