import type { IndexExport } from '../../shared/api/export.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { InputError } from '../../shared/errors.ts';
import { keptByIndex, type Kept } from '../export/index/kept.ts';
import type { ExportInput } from '../export/index/layout.ts';
import { checkedConfig } from '../indexing/config-file.ts';
import { whyEmpty } from '../indexing/tally.ts';
import { listsFolder } from './lists.ts';
import type { Workspace } from './workspace.ts';

/** Exactly the rows that the window shows as kept. */
function keptRows(workspace: Workspace): Kept {
  const { dataset, texts, isCurrent } = workspace;
  if (dataset.index) return keptByIndex(dataset, dataset.index);
  checkedConfig('', texts.base, parseBaseConfig(texts.base));
  const { plan, listings, funnel } = workspace.requireVerdicts();
  if (!plan || !isCurrent) throw new InputError('The config has an error. Mend it first.');
  if (funnel.kept === 0) throw new InputError(whyEmpty(funnel));
  const shards = listings.map(({ shard: { file, identity, rows }, kept }, i) => ({
    shard: { file, identity },
    path: plan.shards[i].path,
    length: rows,
    selected: kept.list,
  }));
  const reports = listings.flatMap(({ why }) => why?.judgement.report ?? []);
  return { shards, rules: { text: texts.base, plan, reports } };
}

export function exportInput(workspace: Workspace, request: IndexExport): ExportInput {
  if (workspace.dataset.index?.buckets && !request.prepare)
    throw new InputError(
      'This is a multireso index already. Open its base index or config to export another.',
    );
  return {
    request,
    kept: keptRows(workspace),
    buckets: { text: workspace.texts.multireso, folder: workspace.configFolder },
    ownLists: listsFolder(),
  };
}
