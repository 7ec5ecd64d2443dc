/**
 * What each layout rule made of a source, with a button to turn it off, and the layout rules that
 * are off.
 */
import { Check, Minus } from 'lucide-react';
import {
  isLayoutRule,
  LAYOUT_RULE_TITLES,
  type LayoutNote,
  type LayoutRule,
} from '../../shared/api/layouts.ts';
import type { SourceDetail, SourceInfo } from '../../shared/api/project.ts';
import { Message } from '../controls/Message.tsx';
import { toggleLayoutRule } from './actions.ts';

export function LayoutNotes({ source, detail }: { source: SourceInfo; detail: SourceDetail }) {
  const { notes } = detail.layout;
  const { without = [] } = detail.reading;
  if (notes.length + without.length === 0) return null;
  const buttonFor = (rule: LayoutRule, action: string) => (
    <button
      type="button"
      className="button small"
      aria-label={`${action}: ${LAYOUT_RULE_TITLES[rule]}`}
      onClick={() => void toggleLayoutRule(source, detail, rule)}
    >
      {action}
    </button>
  );
  // A metadata file is turned off with all other metadata, and labels and splits have their own choices.
  const canTurnOff = ({ topic, kind }: LayoutNote) =>
    kind === 'guess' || (kind === 'usual' && topic === 'captions');
  return (
    <ul className="layout-notes" aria-label="How it is read">
      {notes.map((note, i) => {
        const { topic, message, kind } = note;
        // Of several notes on one layout rule, only the first has the button.
        const hasButton = notes.findIndex((each) => each.topic === topic && canTurnOff(each)) === i;
        return (
          <li key={i} className={kind === 'lack' ? 'muted' : undefined}>
            {kind === 'lack' ? <Minus /> : <Check />}
            <span className="grow">
              <Message text={message} />
            </span>
            {hasButton && isLayoutRule(topic) && buttonFor(topic, 'Turn off')}
          </li>
        );
      })}
      {without.map((rule) => (
        <li key={rule} className="muted">
          <Minus />
          <span className="grow">{LAYOUT_RULE_TITLES[rule]}: turned off.</span>
          {buttonFor(rule, 'Turn on')}
        </li>
      ))}
    </ul>
  );
}
