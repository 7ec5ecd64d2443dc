import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../shared/errors.ts';
import { wholeNumber } from './arguments.ts';

export function addAppCommands(program: Command): void {
  const launch = () => import('./launch.ts');
  program
    .argument('[paths...]', 'what to open in the desktop app')
    .helpCommand(true)
    .action(async (paths: string[]) => {
      const missing = paths.find((path) => !existsSync(path));
      if (missing === undefined) return (await launch()).openApp(paths);
      const { suggest } = await import('../../shared/config/reader.ts');
      const commands = program.commands.map((command) => command.name());
      program.error(
        `error: "${missing}" is neither a command nor a file. ${suggest(missing, commands)}`,
      );
    });
  program
    .command('serve')
    .description('serve the window on 127.0.0.1, and print its address')
    .argument('[paths...]', 'what to open')
    .option('--port <n>', 'the port (default: any free one)', wholeNumber(0, 65_535))
    .action(async (paths: string[], { port }: { port?: number }) => {
      const missing = paths.find((path) => !existsSync(path));
      if (missing !== undefined) throw new InputError(`${missing} does not exist. Check the path.`);
      await (await launch()).serveWindow(paths, port);
    });
}
