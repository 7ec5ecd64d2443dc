/** The window while something is open: the sidebar, the views, the rules, and their dialogs. */
import * as Tabs from '@radix-ui/react-tabs';
import { lazy, Suspense, useState, type ComponentType } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import { BucketsView } from '../buckets/BucketsView.tsx';
import { CaptionsView } from '../captions/CaptionsView.tsx';
import { Failure, Loading } from '../controls/Placeholder.tsx';
import { DetailDialog } from '../detail/DetailDialog.tsx';
import { SelectedRow } from '../detail/SelectedRow.tsx';
import { BulkEdit } from '../edits/BulkEdit.tsx';
import { UnsavedNotice } from '../edits/UnsavedNotice.tsx';
import { WriteBackDialog } from '../edits/WriteBackDialog.tsx';
import { ExportDialog } from '../export/ExportDialog.tsx';
import { FeaturesView } from '../features/FeaturesView.tsx';
import { GalleryView } from '../gallery/GalleryView.tsx';
import { Guide } from '../guide/Guide.tsx';
import { MetricsView } from '../metrics/MetricsView.tsx';
import { AskModelDialog } from '../models/AskModelDialog.tsx';
import { ModelNotices } from '../models/ModelNotices.tsx';
import { PickVariedDialog } from '../models/PickVariedDialog.tsx';
import { VectorsDialog } from '../models/VectorsDialog.tsx';
import { ProblemsView } from '../problems/ProblemsView.tsx';
import { QualityView } from '../quality/QualityView.tsx';
import { RulesPanel } from '../rules/RulesPane.tsx';
import { ProjectNotices } from '../sources/ProjectNotices.tsx';
import { SourceDialogs } from '../sources/SourceList.tsx';
import { requireWorkspace, setState, useStore, useWorkspace } from '../store/store.ts';
import { countRows, type Tab } from '../store/view.ts';
import { TransformDialog } from '../transform/TransformDialog.tsx';
import { Sidebar } from './Sidebar.tsx';
import { canShow } from './tabs.ts';
import { ViewBar } from './ViewBar.tsx';

const VIEWS: { tab: Tab; name: string; View: ComponentType }[] = [
  { tab: 'gallery', name: 'Gallery', View: GalleryView },
  { tab: 'captions', name: 'Captions', View: CaptionsView },
  { tab: 'rows', name: 'Rows', View: lazy(() => import('../rows/RowsView.tsx')) },
  { tab: 'features', name: 'Features', View: FeaturesView },
  { tab: 'buckets', name: 'Buckets', View: BucketsView },
  { tab: 'quality', name: 'Quality', View: QualityView },
  { tab: 'metrics', name: 'Metrics', View: MetricsView },
  { tab: 'problems', name: 'Problems', View: ProblemsView },
];

function Views() {
  const tab = useStore((state) => state.tab);
  const workspace = useWorkspace();
  const error = useStore((state) => state.viewError);
  const followsQuery = !['problems', 'quality', 'metrics'].includes(tab);
  const views = VIEWS.filter((view) => view.tab === tab || canShow(view.tab, workspace));
  return (
    <Tabs.Root
      asChild
      value={tab}
      onValueChange={(value) => setState({ tab: views.find((view) => view.tab === value)?.tab })}
    >
      <main className="fill views">
        <Tabs.List className="tabs pane-top" aria-label="Views">
          {views.map((view) => (
            <Tabs.Trigger key={view.tab} value={view.tab}>
              {view.name}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        <Guide />
        <UnsavedNotice />
        <ProjectNotices />
        <ModelNotices />
        {followsQuery && <ViewBar />}
        {views.map(({ View, ...view }) => (
          <Tabs.Content key={view.tab} value={view.tab} className="fill" tabIndex={-1}>
            <Suspense fallback={<Loading />}>
              {error && followsQuery ? <Failure message={error} /> : <View />}
            </Suspense>
          </Tabs.Content>
        ))}
        {tab !== 'features' && tab !== 'captions' && followsQuery && <SelectedRow />}
      </main>
    </Tabs.Root>
  );
}

export function Workbench() {
  const dialog = useStore((state) => state.dialog);
  // Fixed at opening, so that the pane does not move while the sources are edited.
  const [hasMillions] = useState(() => countRows(requireWorkspace()) >= 1e6);
  return (
    <>
      <Group className="workbench">
        <Panel
          defaultSize={hasMillions ? 240 : 216}
          minSize={160}
          maxSize={360}
          groupResizeBehavior="preserve-pixel-size"
        >
          <Sidebar />
        </Panel>
        <Separator className="separator" aria-label="Resize the sources" />
        <Panel minSize={420}>
          <Views />
        </Panel>
        <Separator className="separator" aria-label="Resize the rules" />
        <RulesPanel />
      </Group>
      {dialog === 'export' && <ExportDialog />}
      {dialog === 'detail' && <DetailDialog />}
      {dialog === 'edit' && <BulkEdit />}
      {dialog === 'transform' && <TransformDialog />}
      {dialog === 'write-back' && <WriteBackDialog />}
      {dialog === 'ask-model' && <AskModelDialog />}
      {dialog === 'vectors' && <VectorsDialog />}
      {dialog === 'pick-varied' && <PickVariedDialog />}
      <SourceDialogs />
    </>
  );
}
