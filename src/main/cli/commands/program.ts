/** Declares the whole command line. Each command loads its code only when it runs. */
import { Command } from 'commander';
import { version } from '../../system/installation.ts';
import { addChangingCommands } from './changing.ts';
import { addClusterCommands } from './cluster.ts';
import { addIndexingCommands } from './indexing.ts';
import { addLookingCommands } from './looking.ts';
import { examples } from './options.ts';
import { addOpeningTheApp, addStartingCommands } from './starting.ts';
import { addWritingCommands } from './writing.ts';

/** By their titles in the help, in the order of the work. */
const GROUPS = {
  'Start:': addStartingCommands,
  'Look:': addLookingCommands,
  'Change:': addChangingCommands,
  'Write out:': addWritingCommands,
  'Index V2, as idk builds it:': addIndexingCommands,
  'More:': addClusterCommands,
};

const EXAMPLES = examples(
  'quiver photos                                Open a folder in the app',
  'quiver new pets cats dogs                    Make a project of two folders',
  'quiver check pets                            Find duplicates and poor files',
  'quiver export pets -t out --for sd-scripts   Write what a trainer loads',
  'quiver base -c base.yaml -t base.json        Build an index over shards',
);

export function createProgram(): Command {
  const program = new Command('quiver')
    .description('Assemble, inspect and clean datasets, and export what your trainer loads.')
    .version(`quiver ${version()}`, '-v, --version')
    .enablePositionalOptions()
    .exitOverride()
    // The list of commands leaves their arguments out, so that each fits on one line.
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText('after', EXAMPLES);
  addOpeningTheApp(program);
  for (const [title, addCommands] of Object.entries(GROUPS)) {
    program.commandsGroup(title);
    addCommands(program);
  }
  return program.helpCommand('help [command]', "show a command's options, and examples");
}
