/** What is remembered between runs: preferences and recent items. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { documents, openRequest, preferences, type OpenRequest } from '../../shared/api/calls.ts';
import type { ConfigDocuments } from '../../shared/api/dataset.ts';
import { messageOf } from '../../shared/errors.ts';
import { errorCode, explainError } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { rename } from '../system/rename.ts';

const MAX_RECENT = 12;

const settingsFile = z.object({
  version: z.literal(1),
  preferences: preferences.prefault({}),
  recent: z.array(openRequest).default([]),
  /** True if the most recent item was open when Quiver ended. */
  isOpen: z.boolean().default(false),
});
const draftFile = z.object({ version: z.literal(1), documents });

export class AppSettings {
  /** Trouble with the files here, to be shown once. None of it stops the app. */
  readonly notices: string[] = [];
  private readonly folder = userFolder('data');
  values = this.read('settings.json', settingsFile) ?? settingsFile.parse({ version: 1 });

  /**
   * Reads a file, if it is there. One that cannot be understood is set aside, never overwritten.
   */
  private read<T>(name: string, schema: z.ZodType<T>): T | undefined {
    const file = join(this.folder, name);
    try {
      return schema.parse(JSON.parse(readFileSync(file, 'utf8')));
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      this.attempt(() => {
        const aside = `${file}.${Date.now()}.unreadable`;
        rename(file, aside);
        this.notices.push(
          `${file} is damaged or from a newer Quiver, so it was not used. It is kept as ${aside}.`,
        );
      });
      return undefined;
    }
  }

  /** Runs a change to the files, and turns its failure into a notice. */
  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.notices.push(`Settings are not being kept: ${messageOf(explainError(error))}`);
    }
  }

  update(change: Partial<z.infer<typeof settingsFile>>): void {
    this.values = { ...this.values, ...change };
    this.attempt(() =>
      writeWhole(join(this.folder, 'settings.json'), JSON.stringify(this.values, null, 2)),
    );
  }

  /** Puts `request` first among the recent items, and takes `replaced` out of them. */
  noteOpened(request: OpenRequest, replaced = request): void {
    const superseded = [String(request.paths), String(replaced.paths)];
    const others = this.values.recent.filter(({ paths }) => !superseded.includes(String(paths)));
    this.update({ recent: [request, ...others].slice(0, MAX_RECENT), isOpen: true });
  }

  private draftName({ paths, config }: OpenRequest): string {
    return join('drafts', `${fingerprint([paths, config])}.json`);
  }

  /**
   * Returns the unsaved configs that version 1 kept for these paths, which a project takes over.
   */
  draftOf(request: OpenRequest): ConfigDocuments | undefined {
    return this.read(this.draftName(request), draftFile)?.documents;
  }

  /** Sets a draft's file aside, once a project has taken it over. */
  retireDraft(request: OpenRequest): void {
    const file = join(this.folder, this.draftName(request));
    if (isFile(file)) this.attempt(() => rename(file, `${file}.${Date.now()}.migrated`));
  }
}
