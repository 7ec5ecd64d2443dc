import { useLayoutEffect } from 'react';
import { Loading } from '../controls/Placeholder.tsx';
import { useIsDark } from '../controls/hooks.ts';
import { DropZone } from '../opening/DropZone.tsx';
import { FileBrowser } from '../opening/FileBrowser.tsx';
import { LocateShards } from '../opening/LocateShards.tsx';
import { TrustScript } from '../opening/TrustScript.tsx';
import { Welcome } from '../opening/Welcome.tsx';
import { useStore } from '../store/store.ts';
import { Shortcuts } from './Shortcuts.tsx';
import { StatusBar, Toasts } from './StatusBar.tsx';
import { TitleBar } from './TitleBar.tsx';
import { Workbench } from './Workbench.tsx';
import './shell.css';

function Screen() {
  const workspace = useStore((state) => state.workspace?.id);
  const isReady = useStore((state) => state.isReady);
  if (workspace) return <Workbench key={workspace} />;
  return isReady ? <Welcome /> : <Loading label="Opening" />;
}

export function App() {
  const isDark = useIsDark();
  const picking = useStore((state) => state.picking);
  const locating = useStore((state) => state.locating);
  const trusting = useStore((state) => state.trusting);
  const dialog = useStore((state) => state.dialog);
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  }, [isDark]);
  return (
    <div className="fill">
      <TitleBar />
      <Screen />
      <StatusBar />
      <Toasts />
      <DropZone />
      {dialog === 'shortcuts' && <Shortcuts />}
      {locating && <LocateShards key={locating.stored} {...locating} />}
      {trusting && <TrustScript key={trusting.script} {...trusting} />}
      {picking && <FileBrowser {...picking} />}
    </div>
  );
}
