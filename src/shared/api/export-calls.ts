/** The calls that write rows out. They are answered in `main/workspace/export-calls.ts`. */
import * as z from 'zod';
import { inWorkspace, path } from './declare.ts';
import { datasetExport, indexExport, type Exported, type ExportPreview } from './export.ts';
import { folderExport, type FolderReport } from './trainers.ts';

export const EXPORT_CALLS = {
  /** Writes every row as a dataset, and takes the edits out of the project. */
  saveEdits: inWorkspace({ target: path }).gives(),
  pack: inWorkspace({ target: path, keptOnly: z.boolean(), overwrite: z.boolean() }).gives<{
    rows: number;
    problems: number;
  }>(),
  /** Why writing the rows there would be refused, or null. Without `format`, it is of a Quiver dataset. */
  refusal: inWorkspace({
    ...datasetExport.pick({ target: true, format: true, config: true, overwrite: true }).partial()
      .shape,
    keptOnly: z.boolean(),
  }).gives<string | null>(),
  previewExport: inWorkspace(indexExport.shape).gives<ExportPreview>(),
  exportIndex: inWorkspace(indexExport.shape).gives<string[]>(),
  /** For the project's trainer, if that reads folders. */
  previewFolders: inWorkspace(folderExport.shape).gives<FolderReport>(),
  exportFolders: inWorkspace(folderExport.shape).gives<FolderReport>(),
  exportDataset: inWorkspace({ ...datasetExport.shape, keptOnly: z.boolean() }).gives<Exported>(),
};
