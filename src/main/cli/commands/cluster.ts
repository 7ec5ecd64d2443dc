/** The commands that follow a Slurm job, and that run on its nodes. */
import type { Command } from 'commander';
import { wholeNumber } from './arguments.ts';
import { examples } from './options.ts';

export function addClusterCommands(program: Command): void {
  program
    .command('status')
    .description('follow a Slurm job, and print its result')
    .argument('<dir>', 'the work folder that --detach printed')
    .addHelpText('after', examples('quiver status .set.slurm'))
    .action(async (path) => (await import('../slurm.ts')).statusCommand(path));
  program
    .command('slurm-task', { hidden: true })
    .argument('<dir>')
    .argument('<task>', '', wholeNumber(0))
    .action(async (path, task) => (await import('../slurm.ts')).slurmTaskCommand(path, task));
}
