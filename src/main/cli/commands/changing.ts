/** The commands that make new columns or rows: by a model, or by a recipe. */
import { Option, type Command } from 'commander';
import { CAPTIONING_LIMITS, PROMPT_PRESETS } from '../../../shared/captioning.ts';
import { withRunner } from '../runner.ts';
import { wholeNumber } from './arguments.ts';
import { examples, withSlurmOptions, workersOption } from './options.ts';

function limitOption(
  flags: string,
  description: string,
  name: keyof typeof CAPTIONING_LIMITS,
): Option {
  const { byDefault: usual, max: most } = CAPTIONING_LIMITS[name];
  return new Option(flags, `${description} (default: ${usual})`).argParser(wholeNumber(1, most));
}

function addCaptionCommand(program: Command): void {
  const presets = Object.keys(PROMPT_PRESETS);
  program
    .command('caption')
    .description('have a model write the missing captions or transcripts')
    .argument('<project>', "the project's folder")
    .requiredOption(
      '--endpoint <url>',
      'an OpenAI-compatible server, such as http://localhost:11434/v1',
    )
    .requiredOption('--model <name>', 'what the server calls the model')
    .addOption(
      new Option('--preset <name>', 'the form of the captions (default: sentence)').choices(
        presets,
      ),
    )
    .option('--prompt <text>', "replaces the preset's prompt; {name} is a column's value")
    .option('--language <code>', 'the language of the speech, such as en')
    .option('--column <name>', 'the column to write, which may be new (default: the captions)')
    .option('--all', 'also replace the texts that are there')
    .option('--dropped', 'also send the rows that the rules drop')
    .option('--split <name>', 'only this split')
    .option('--limit <n>', 'the most rows to send', wholeNumber(1))
    .option('--afresh', 'do not go on with a run that was stopped')
    .option('--dry-run', 'say what would be sent where, and send nothing')
    .option('--strict', 'fail if any row gets no text')
    .addOption(limitOption('--concurrency <n>', 'requests at once', 'concurrency'))
    .addOption(limitOption('--timeout <seconds>', 'how long to wait for an answer', 'timeout'))
    .addOption(limitOption('--max-side <pixels>', 'pictures are shrunk to this', 'maxSide'))
    .addOption(limitOption('--max-tokens <n>', 'the longest answer', 'maxTokens'))
    .addHelpText('after', '\nA key is read from QUIVER_API_KEY.')
    .addHelpText(
      'after',
      examples('quiver caption pets --endpoint http://localhost:11434/v1 --model NAME'),
    )
    .action(async (project, flags) =>
      (await import('../caption.ts')).captionCommand(project, flags),
    );
}

function addEmbedCommand(program: Command): void {
  const command = program
    .command('embed')
    .description('add a column of image embeddings, from an ONNX model')
    .argument('<project>', "the project's folder")
    .option('--model <dir>', "its folder, or hf://OWNER/NAME to fetch it (default: the project's)")
    .option('--output <name>', "which of the model's outputs to take (default: detected)")
    .addOption(new Option('--remove', 'take the column away again').conflicts(['model', 'slurm']))
    .addOption(workersOption())
    .addHelpText('after', examples('quiver embed pets --model hf://Xenova/dinov2-small'));
  withSlurmOptions(command).action(async (project, flags) => {
    if (flags.output && !flags.model) command.error("error: option '--output' needs --model");
    const { embedCommand, removeEmbeddings } = await import('../embed.ts');
    if (flags.remove) return removeEmbeddings(project);
    const options = { workers: flags.workers, group: 'embed', subject: project, isLazy: true };
    return withRunner(flags, options, (runner, job) => embedCommand(project, flags, runner, job));
  });
}

export function addChangingCommands(program: Command): void {
  addCaptionCommand(program);
  addEmbedCommand(program);
  program
    .command('run')
    .description('transform a dataset by a recipe')
    .argument('<recipe>', 'a YAML file with a source and steps')
    .requiredOption('-t, --target <dir>', 'the dataset to write')
    .option('--overwrite', 'replace the dataset at the target')
    .addOption(workersOption())
    .addHelpText('after', examples('quiver run recipe.yaml -t out'))
    .action(async (path, flags) => (await import('../run.ts')).runCommand(path, flags));
}
