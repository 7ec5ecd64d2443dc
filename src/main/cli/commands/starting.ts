/** The commands that open the window, and those that make a project. */
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { MAX_REPEAT } from '../../../shared/config/model.ts';
import { InputError } from '../../../shared/errors.ts';
import { wholeNumber } from './arguments.ts';
import { examples, withReadingOptions } from './options.ts';

const loadLauncher = () => import('../launch.ts');
const loadProjectCommands = () => import('../project.ts');

/** Without a command, `quiver` opens the app. So a misspelt command arrives here, as a path. */
export function addOpeningTheApp(program: Command): void {
  program
    .argument('[paths...]', 'what to open in the desktop app')
    .action(async (paths: string[]) => {
      const missing = paths.find((path) => !existsSync(path));
      if (missing === undefined) return (await loadLauncher()).openApp(paths);
      const { suggest } = await import('../../../shared/config/reader.ts');
      const commands = program.commands.map((command) => command.name());
      program.error(
        `error: "${missing}" is neither a command nor a file. ${suggest(missing, commands)}`,
      );
    });
}

function projectCommand(program: Command, name: string, description: string): Command {
  const command = program
    .command(name)
    .description(description)
    .argument('<project>', "the project's folder")
    .argument('<source...>', 'folders, archives, tables or shards')
    .option('--repeat <n>', 'how often their rows are listed', wholeNumber(1, MAX_REPEAT));
  return withReadingOptions(command);
}

export function addStartingCommands(program: Command): void {
  projectCommand(program, 'new', 'make a project over sources, copying nothing')
    .addHelpText('after', examples('quiver new pets cats dogs.zip'))
    .action(async (folder, sources, flags) =>
      (await loadProjectCommands()).newProject(folder, sources, flags),
    );
  projectCommand(program, 'add', 'add sources to a project, or join a table to its rows')
    .option(
      '--on <column>',
      'join by this column of the table: file names, MD5s, or one that the rows have',
    )
    .addHelpText(
      'after',
      examples('quiver add pets birds --repeat 3', 'quiver add pets scores.csv --on file'),
    )
    .action(async (folder, sources, flags) =>
      (await loadProjectCommands()).addToProject(folder, sources, flags),
    );
  program
    .command('serve')
    .description('serve the window on 127.0.0.1, and print its address')
    .argument('[paths...]', 'what to open')
    .option('--port <n>', 'the port (default: any free one)', wholeNumber(0, 65_535))
    .addHelpText('after', examples('quiver serve pets --port 7000'))
    .action(async (paths: string[], { port }: { port?: number }) => {
      const missing = paths.find((path) => !existsSync(path));
      if (missing !== undefined) throw new InputError(`${missing} does not exist. Check the path.`);
      await (await loadLauncher()).serveWindow(paths, port);
    });
}
