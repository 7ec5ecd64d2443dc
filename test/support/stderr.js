// What a command tells its user, without the lines of progress around it.
import { refusal } from './run.js';

function linesAfter(prefix, stderr) {
  return stderr
    .split('\n')
    .filter((line) => line.startsWith(prefix))
    .map((line) => line.slice(prefix.length));
}

export const notesIn = (stderr) => linesAfter('note: ', stderr);
export const warningsIn = (stderr) => linesAfter('warning: ', stderr);
export const errorIn = (stderr) => linesAfter('error: ', stderr).join('\n');

/** The error of a command that must fail cleanly. */
export async function errorOf(cwd, ...args) {
  return errorIn(await refusal(cwd, ...args));
}
