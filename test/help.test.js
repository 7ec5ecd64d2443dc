import { describe, expect, it } from 'vitest';
import { createProgram } from '../src/main/cli/commands/program.ts';
import { quiver, scratch } from './support/run.js';

/** The real command line with every action replaced, so that parsing runs nothing. */
function dryProgram() {
  const program = createProgram();
  const ran = [];
  for (const command of [program, ...program.commands])
    command.action(() => void ran.push(command.name()));
  return { program, ran };
}

function examplesOf(command) {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return [...help.matchAll(/^ {2}quiver (.+?)(?: {2}.*)?$/gm)].map(([, words]) => words.split(' '));
}

const program = createProgram();
const listed = program.createHelp().visibleCommands(program);
const commands = listed.filter((command) => command.name() !== 'help');

describe('the help', () => {
  it('lists each command under a title, on one line of a narrow terminal', async () => {
    const { stdout } = await quiver(scratch(), '--help');
    const groups = [...stdout.matchAll(/^(\S.*):\n((?: {2}.*\n)+)/gm)].map(([, title, lines]) => [
      title,
      lines.match(/(?<=^ {2})\S*/gm).join(' '),
    ]);
    expect(groups.slice(2)).toEqual([
      ['Start', 'new add serve'],
      ['Look', 'info rows check buckets similar evaluate verify'],
      ['Change', 'caption embed run'],
      ['Write out', 'export import push'],
      ['Index V2, as idk builds it', 'base multireso show diff'],
      ['More', 'status help'],
      ['Examples', 'quiver quiver quiver quiver quiver'],
    ]);
    expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  });

  it('opens with examples that the command line takes', async () => {
    const ran = [];
    for (const words of examplesOf(program)) {
      const dry = dryProgram();
      await dry.program.parseAsync(words, { from: 'user' });
      ran.push(...dry.ran);
    }
    expect(ran).toEqual(['quiver', 'new', 'check', 'export', 'base']);
  });

  it.each(commands.map((command) => [command.name(), command]))(
    'gives %s examples that it takes',
    async (name, command) => {
      const examples = examplesOf(command);
      expect(examples).not.toEqual([]);
      for (const words of examples) {
        const dry = dryProgram();
        await dry.program.parseAsync(words, { from: 'user' });
        expect(dry.ran).toEqual([name]);
      }
    },
  );
});
