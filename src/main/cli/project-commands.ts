import type { Command } from 'commander';
import { MAX_REPEAT } from '../../shared/config/model.ts';
import { wholeNumber } from './arguments.ts';
import { withReadingOptions } from './dataset-commands.ts';

export function addProjectCommands(program: Command): void {
  const command = (name: string, description: string) =>
    withReadingOptions(
      program
        .command(name)
        .description(description)
        .argument('<project>', "the project's folder")
        .argument('<source...>', 'folders, archives, tables or shards')
        .option('--repeat <n>', 'how often their rows are listed', wholeNumber(1, MAX_REPEAT)),
    );
  command('new', 'make a project over sources, copying nothing').action(
    async (folder, sources, flags) =>
      (await import('./project.ts')).newProject(folder, sources, flags),
  );
  command('add', 'add sources to a project, or join a table to its rows')
    .option(
      '--on <column>',
      'join by this column of the table: file names, MD5s, or one that the rows have',
    )
    .action(async (folder, sources, flags) =>
      (await import('./project.ts')).addToProject(folder, sources, flags),
    );
}
