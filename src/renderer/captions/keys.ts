/** The keys of Captions. In the text box, where letters are text, they need Alt. */
import type { KeyboardEvent } from 'react';
import { captionColumnOf } from '../edits/actions.ts';
import { mediaOf, mediaUrl } from '../media/addresses.ts';
import { togglePlay } from '../media/audio.ts';
import { acceptTexts } from '../models/captioning.ts';
import { modelMarkOf } from '../models/ModelMarks.tsx';
import { cull } from '../rules/culling.ts';
import { cullingKey, letterOf } from '../scrolling/row-keys.ts';
import { getState, requireWorkspace } from '../store/store.ts';
import { useWalk, walkBy } from './walk.ts';

const MOVES: Record<string, number | undefined> = { PageUp: -1, PageDown: 1 };
const MOVES_IN_STRIP: typeof MOVES = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 };

function currentId(): number {
  const { ids, cursor } = useWalk.getState();
  return ids[cursor];
}

export function excludeAndMoveOn(): void {
  const id = currentId();
  // An index has no rules, so `cull` only says so, and the cursor stays.
  walkBy(requireWorkspace().index ? 0 : 1);
  cull('exclude', { ids: [id] });
}

export function acceptAndMoveOn(): void {
  const id = currentId();
  const row = useWalk.getState().rows.get(id)?.row;
  const mark = row && modelMarkOf(requireWorkspace().fields, row, captionColumnOf(getState()));
  walkBy(1);
  if (mark) void acceptTexts({ ids: [id] }, mark.column);
}

function toggleClip(): void {
  const { id, fields } = requireWorkspace();
  const row = useWalk.getState().rows.get(currentId())?.row;
  const clip = row && mediaOf(id, fields, row).find(({ kind }) => kind === 'audio');
  if (clip) togglePlay(mediaUrl(clip));
}

function saveAndMove(distance: number): void {
  if (!walkBy(distance))
    getState().tell(`That was the ${distance > 0 ? 'last' : 'first'} row shown.`);
}

function actionFor(event: KeyboardEvent): (() => unknown) | undefined {
  const { key, altKey, ctrlKey, metaKey, shiftKey, target, currentTarget } = event;
  const focus = (selector: string) => () =>
    currentTarget.querySelector<HTMLElement>(selector)?.focus();
  const isIn = (selector: string) => target instanceof Element && target.matches(selector);
  if (ctrlKey || metaKey) return key === 'Enter' ? () => saveAndMove(shiftKey ? -1 : 1) : undefined;
  if (isIn('select, input')) return undefined;
  const distance = MOVES[key] ?? (isIn('.strip') ? MOVES_IN_STRIP[key] : undefined);
  if (distance) return () => walkBy(distance);
  if (key === 'Escape') return focus('.strip');
  if (key === 'Enter' && isIn('.strip')) return focus('textarea');
  const lettersAreCommands = isIn('.strip') || (altKey && letterOf(event) !== undefined);
  if (!lettersAreCommands) return undefined;
  if (key === ' ' || letterOf(event) === 'p') return toggleClip;
  if (letterOf(event) === 'a') return acceptAndMoveOn;
  if (cullingKey(event) === 'exclude') return excludeAndMoveOn;
  if (cullingKey(event) === 'restore') return () => cull('restore', { ids: [currentId()] });
  return undefined;
}

export function onCaptionsKey(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.nativeEvent.isComposing || !getState().current) return;
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
}
