/**
 * One of the config's lists of rules or repeaters, each with a switch. Those that are switched off
 * stay in their places.
 */
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { YamlPath } from '../../shared/config/model.ts';
import {
  offRules,
  removeOffRule,
  switchOff,
  switchOn,
  type OffRule,
} from '../../shared/config/switch.ts';
import type { YamlTree } from '../../shared/config/yaml-tree.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { getState, useStore, useWorkspace } from '../store/store.ts';
import { usePlace } from './inputs.tsx';
import { titleOfOffRule } from './names.ts';

function rewriteConfig(change: (text: string) => string): void {
  const { documents, setText, fail } = getState();
  try {
    setText('base', change(documents.base.text));
  } catch (error) {
    fail(error);
  }
}

function OffCard({ rule }: { rule: OffRule }) {
  const title = titleOfOffRule(rule, useWorkspace().fields);
  return (
    <div className="rule-card off" role="group" aria-label={`${title}, switched off`}>
      <div className="row">
        <span className="grow clip muted" title={title}>
          {title}
        </span>
        <IconButton
          label={`Remove ${title}`}
          icon={Trash2}
          onClick={() => rewriteConfig((text) => removeOffRule(text, rule))}
        />
      </div>
    </div>
  );
}

export function RuleList({
  path,
  card,
}: {
  path: YamlPath;
  card(path: YamlPath, item: YamlTree): ReactNode;
}) {
  const text = useStore((state) => state.documents.base.text);
  const on = usePlace(path)
    .items()
    .map((item, at) => ({
      start: item.span[0],
      isOn: true,
      card: card([...path, at], item),
      toggle: () => rewriteConfig((current) => switchOff(current, [...path, at])),
    }));
  const off = offRules(text)
    .filter(({ list }) => String(list) === String(path))
    .map((rule) => ({
      start: rule.start,
      isOn: false,
      card: <OffCard rule={rule} />,
      toggle: () => rewriteConfig((current) => switchOn(current, rule)),
    }));
  return [...on, ...off]
    .sort((a, b) => a.start - b.start)
    .map((line, i) => (
      <div key={i} className="rule-line">
        <button
          className="switch"
          role="switch"
          aria-label="Apply this rule"
          aria-checked={line.isOn}
          title={line.isOn ? 'Switch it off' : 'Switch it on'}
          onClick={line.toggle}
        />
        {line.card}
      </div>
    ));
}
