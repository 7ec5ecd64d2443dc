import { join } from 'node:path';
import { ROOT } from './run.js';

export const example = (name) => join(ROOT, 'examples', name);

export const params = (values) =>
  Object.entries(values).flatMap(([key, value]) => [
    '--param',
    `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  ]);

/** The arguments that run a builder into `out`. */
export const build = (script, ...more) => [
  'import',
  script,
  '-t',
  'out',
  '--trust',
  '--overwrite',
  ...more,
];
