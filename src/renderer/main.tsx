/** The entry of the window. */
// These come first, so that each view's own styles win over them.
import './controls/tokens.css';
import './controls/layout.css';
import './controls/controls.css';
import './controls/overlays.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { queryClient } from './engine/queries.ts';
import { followEmbeddings } from './models/similarity.ts';
import { startSession } from './opening/open.ts';
import { App } from './shell/App.tsx';
import { listenForCommands } from './shell/commands.ts';
import { followDrafts } from './store/drafts.ts';
import { followDocuments } from './store/follow-documents.ts';
import { followQuery } from './store/follow-query.ts';
import { followSelection } from './store/follow-selection.ts';
import { followSources } from './store/follow-sources.ts';

followDocuments();
followDrafts();
followQuery();
followSelection();
followSources();
followEmbeddings();
listenForCommands();
void startSession();

createRoot(document.getElementById('root') ?? document.body).render(
  <QueryClientProvider client={queryClient}>
    <App />
  </QueryClientProvider>,
);
