/** The context menu of the selected rows. */
import * as Menu from '@radix-ui/react-context-menu';
import type { MouseEvent, ReactElement } from 'react';
import { copyText } from '../controls/Code.tsx';
import { openBulkEdit } from '../edits/actions.ts';
import { call } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { acceptAndTell, askModel } from '../models/captioning.ts';
import { canFindSimilar, findSimilar } from '../models/similarity.ts';
import { excludeSelected, restoreSelected } from '../rules/culling.ts';
import { getState, requireWorkspace, setState, useWorkspace } from '../store/store.ts';

async function pathOfCurrent(): Promise<string> {
  const { id = 0 } = getState().current ?? {};
  return (await call('row', { workspace: requireWorkspace().id, id })).file;
}

async function showInFolder(): Promise<void> {
  const path = await pathOfCurrent();
  if (desktop) return desktop.showInFolder(path);
  getState().tell(`A browser cannot open folders. The file is ${path}`, {
    label: 'Copy the path',
    run: () => copyText(path),
  });
}

function Item({ run, keys, children }: { run(): unknown; keys?: string; children: string }) {
  const select = () => void Promise.resolve(run()).catch(getState().fail);
  return (
    <Menu.Item className="list-item" onSelect={select}>
      <span className="grow">{children}</span>
      {keys && <kbd aria-hidden>{keys}</kbd>}
    </Menu.Item>
  );
}

function Items() {
  const workspace = useWorkspace();
  return (
    <>
      <Item keys="Enter" run={() => setState({ dialog: 'detail' })}>
        Details
      </Item>
      <Item run={() => setState({ tab: 'captions' })}>Edit the caption</Item>
      <Item run={() => openBulkEdit('selected', { kind: 'add-tags', text: '' })}>
        Add or remove tags…
      </Item>
      <Item run={() => askModel('selected')}>Ask a model…</Item>
      {!!workspace.project?.edits.modelWritten && (
        <Item run={() => acceptAndTell(getState().chosenRows())}>Accept the model’s text</Item>
      )}
      {canFindSimilar(workspace) && (
        <Item keys="F" run={findSimilar}>
          Find similar
        </Item>
      )}
      {!workspace.index && (
        <>
          <Menu.Separator className="menu-line" />
          <Item keys="X" run={() => excludeSelected()}>
            Exclude
          </Item>
          <Item keys="R" run={restoreSelected}>
            Restore
          </Item>
        </>
      )}
      <Menu.Separator className="menu-line" />
      <Item run={showInFolder}>Show in folder</Item>
      <Item run={() => pathOfCurrent().then(copyText)}>Copy the path</Item>
    </>
  );
}

function suppressWithoutRow(event: MouseEvent): void {
  if (!getState().current) event.preventDefault();
}

export function RowMenu({ children }: { children: ReactElement }) {
  return (
    <Menu.Root modal={false}>
      <Menu.Trigger asChild onContextMenu={suppressWithoutRow}>
        {children}
      </Menu.Trigger>
      <Menu.Portal>
        <Menu.Content className="popover menu" aria-label="Selected rows" collisionPadding={8}>
          <Items />
        </Menu.Content>
      </Menu.Portal>
    </Menu.Root>
  );
}
