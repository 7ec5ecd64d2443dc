// What a command said on stderr, without its progress lines, which vary.
import { refusal } from './run.js';

/** All that follows "error: ". */
export const errorIn = (stderr) => /^error: (.*)\n/ms.exec(stderr)?.[1];

/** The error of a command that must fail cleanly. */
export const errorOf = async (cwd, ...args) => errorIn(await refusal(cwd, ...args));

/** The first line of each warning. */
export const warningsIn = (stderr) => stderr.match(/(?<=^warning: ).*/gm) ?? [];

export const notesIn = (stderr) => stderr.match(/(?<=^note: ).*/gm) ?? [];
