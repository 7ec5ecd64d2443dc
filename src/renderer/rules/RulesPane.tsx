import * as Tabs from '@radix-ui/react-tabs';
import { Save } from 'lucide-react';
import { lazy, Suspense } from 'react';
import { Panel } from 'react-resizable-panels';
import { fileName } from '../../shared/config/describe.ts';
import { isSound } from '../../shared/features.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { runCommand } from '../shell/commands.ts';
import { noteFile } from '../store/follow-documents.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { TrainerPicker } from '../trainer/TrainerPicker.tsx';
import { Funnel } from './Funnel.tsx';
import { RulesForm } from './RulesForm.tsx';
import { Total } from './Total.tsx';
import './rules.css';

const YamlEditor = lazy(() => import('../editor/YamlEditor.tsx'));

function DocumentTools() {
  const { text, file } = useStore((state) => state.documents[state.activeDocument]);
  return (
    <>
      <span className="muted grow clip document-name" title={file?.path}>
        {file && fileName(file.path) + (file.text === text ? '' : ' •')}
      </span>
      <IconButton label="Save the config" icon={Save} onClick={() => runCommand('save')} />
    </>
  );
}

function Conflict() {
  const conflict = useStore((state) => state.conflict);
  const path = useStore(
    (state) => state.conflict && state.documents[state.conflict.name].file?.path,
  );
  if (!conflict || !path) return null;
  const resolve = (adopt: boolean) => noteFile(conflict.name, path, conflict.text, adopt);
  return (
    <Notice tone="warning">
      {fileName(path)} changed on disk, and has unsaved changes here.
      <span className="row">
        <button className="button small" onClick={() => resolve(true)}>
          Load the file
        </button>
        <button className="button small" onClick={() => resolve(false)}>
          Keep mine
        </button>
      </span>
    </Notice>
  );
}

function RulesPane() {
  const hasBuckets = !isSound(useWorkspace().fields);
  return (
    <Tabs.Root asChild defaultValue="form">
      <aside className="fill rules-pane" aria-label="Config" data-config>
        <div className="pane-top row">
          <Tabs.List className="tabs" aria-label="Config views">
            <Tabs.Trigger value="form">Rules</Tabs.Trigger>
            <Tabs.Trigger value="yaml">YAML</Tabs.Trigger>
          </Tabs.List>
          <DocumentTools />
        </div>
        {hasBuckets && <TrainerPicker />}
        <Conflict />
        <Tabs.Content value="form" className="scroll" tabIndex={-1}>
          <RulesForm />
        </Tabs.Content>
        <Tabs.Content value="yaml" className="fill" tabIndex={-1}>
          <Suspense fallback={<Loading />}>
            <YamlEditor />
          </Suspense>
        </Tabs.Content>
        <Funnel />
        <Total />
      </aside>
    </Tabs.Root>
  );
}

export function RulesPanel() {
  return (
    <Panel
      defaultSize={window.innerWidth > 1600 ? 440 : 372}
      minSize={320}
      groupResizeBehavior="preserve-pixel-size"
    >
      <RulesPane />
    </Panel>
  );
}
