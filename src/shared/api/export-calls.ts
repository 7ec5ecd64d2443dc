/** The calls that write rows out. They are answered in `main/workspace/export-calls.ts`. */
import * as z from 'zod';
import { inWorkspace, path } from './declare.ts';
import {
  datasetExport,
  indexExport,
  type DatasetExportResult,
  type ExportPreview,
} from './export.ts';
import { folderExport, type FolderReport } from './trainers.ts';

export const EXPORT_CALLS = {
  /** Writes every row as a dataset, and takes the edits out of the project. */
  saveEdits: inWorkspace({ target: path }).gives(),
  /**
   * Writes the rows as a Quiver dataset. With `keptOnly`, it writes only those that the rules keep.
   */
  pack: inWorkspace({ target: path, keptOnly: z.boolean(), overwrite: z.boolean() }).gives<{
    rows: number;
    problems: number;
  }>(),
  /**
   * Tells why writing the rows to `target` would be refused, or gives null. Without `format`, it
   * asks about a Quiver dataset.
   */
  refusal: inWorkspace({
    ...datasetExport.pick({ target: true, format: true, config: true, overwrite: true }).partial()
      .shape,
    keptOnly: z.boolean(),
  }).gives<string | null>(),
  /** Tells what `exportIndex` would write. */
  previewExport: inWorkspace(indexExport.shape).gives<ExportPreview>(),
  /** Writes the indexes for HunyuanDiT, and gives the paths of the files. */
  exportIndex: inWorkspace(indexExport.shape).gives<string[]>(),
  /** Tells what `exportFolders` would do. */
  previewFolders: inWorkspace(folderExport.shape).gives<FolderReport>(),
  /** Writes the kept rows for the project's trainer, which must be one that reads folders. */
  exportFolders: inWorkspace(folderExport.shape).gives<FolderReport>(),
  exportDataset: inWorkspace({
    ...datasetExport.shape,
    keptOnly: z.boolean(),
  }).gives<DatasetExportResult>(),
};
