/** The side pane, with its tabs for the rules, their YAML and the tags or words of the captions. */
import * as Tabs from '@radix-ui/react-tabs';
import { Save } from 'lucide-react';
import { lazy, Suspense, useEffect, useRef } from 'react';
import { Panel, usePanelRef } from 'react-resizable-panels';
import { fileName } from '../../shared/config/describe.ts';
import { isAudioOnly } from '../../shared/features.ts';
import { TermsPane } from '../captions/TermsPane.tsx';
import { useTermKind } from '../captions/use-terms.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { runCommand } from '../shell/commands.ts';
import { canShow } from '../shell/tabs.ts';
import { noteFile } from '../store/follow-documents.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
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

/** Asks what to do about a config that has changed both on disk and here. */
function Conflict() {
  const conflict = useStore((state) => state.conflict);
  const path = useStore(
    (state) => state.conflict && state.documents[state.conflict.name].file?.path,
  );
  if (!conflict || !path) return null;
  const loadFile = () => noteFile(conflict.name, path, conflict.text, true);
  const keepMine = () => noteFile(conflict.name, path, conflict.text, false);
  return (
    <Notice tone="warning">
      {fileName(path)} changed on disk, and has unsaved changes here.
      <span className="row">
        <button className="button small" onClick={loadFile}>
          Load the file
        </button>
        <button className="button small" onClick={keepMine}>
          Keep mine
        </button>
      </span>
    </Notice>
  );
}

const SIDE_TABS = ['form', 'yaml', 'terms'] as const;

function TermsTab() {
  return <Tabs.Trigger value="terms">{useTermKind() === 'words' ? 'Words' : 'Tags'}</Tabs.Trigger>;
}

function RulesPane() {
  const workspace = useWorkspace();
  const tab = useStore((state) => state.sideTab);
  const isCounted = useStore((state) => state.evaluation !== undefined);
  const choose = (value: string) => setState({ sideTab: SIDE_TABS.find((each) => each === value) });
  return (
    <Tabs.Root asChild value={tab} onValueChange={choose}>
      <aside
        className="fill rules-pane"
        aria-label="Config"
        data-undoes-project={tab === 'terms' ? undefined : ''}
      >
        <div className="pane-top row">
          <Tabs.List className="tabs" aria-label="Config views">
            <Tabs.Trigger value="form">Rules</Tabs.Trigger>
            <Tabs.Trigger value="yaml">YAML</Tabs.Trigger>
            {isCounted && canShow('captions', workspace) && <TermsTab />}
          </Tabs.List>
          {tab !== 'terms' && <DocumentTools />}
        </div>
        {tab === 'form' && !isAudioOnly(workspace.fields) && <TrainerPicker />}
        <Conflict />
        <Tabs.Content value="form" className="scroll" tabIndex={-1}>
          <RulesForm />
        </Tabs.Content>
        <Tabs.Content value="yaml" className="fill" tabIndex={-1}>
          <Suspense fallback={<Loading />}>
            <YamlEditor />
          </Suspense>
        </Tabs.Content>
        <Tabs.Content value="terms" className="fill" tabIndex={-1}>
          <TermsPane />
        </Tabs.Content>
        {tab !== 'terms' && <Funnel />}
        <Total />
      </aside>
    </Tabs.Root>
  );
}

/** The share of the window's width that the pane takes for the YAML, whose lines are long. */
const EDITOR_SHARE = 0.44;

/** The resizable panel around the pane. It widens while the YAML is shown. */
export function RulesPanel() {
  const panel = usePanelRef();
  const isEditing = useStore((state) => state.sideTab === 'yaml');
  const isCaptioning = useStore((state) => state.tab === 'captions');
  const widthForRules = useRef<number>(undefined);

  useEffect(() => {
    const handle = panel.current;
    if (!handle) return;
    if (isEditing) {
      widthForRules.current = handle.getSize().inPixels;
      handle.resize(Math.max(widthForRules.current, window.innerWidth * EDITOR_SHARE));
    } else if (widthForRules.current !== undefined) {
      handle.resize(widthForRules.current);
    }
  }, [panel, isEditing]);

  // Opening Captions shows the tags here, and leaving it brings the rules back.
  useEffect(() => {
    if (!isCaptioning || getState().sideTab === 'terms') return;
    setState({ sideTab: 'terms' });
    return () => {
      if (getState().sideTab === 'terms') setState({ sideTab: 'form' });
    };
  }, [isCaptioning]);

  return (
    <Panel
      panelRef={panel}
      defaultSize={window.innerWidth > 1600 ? 440 : 372}
      minSize={320}
      groupResizeBehavior="preserve-pixel-size"
    >
      <RulesPane />
    </Panel>
  );
}
