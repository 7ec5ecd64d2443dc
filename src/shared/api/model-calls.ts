/** The calls that have to do with models. */
import * as z from 'zod';
import {
  captionRequest,
  type CaptionCounts,
  type CaptionResult,
  type EndpointInfo,
  type RowProblem,
  type TrialRow,
} from './captioning.ts';
import { count, inWorkspace, path, takes } from './declare.ts';
import { rowChoice } from './view.ts';

const captioning = { rows: rowChoice, request: captionRequest };
/**
 * The server's API key, and whether to keep it in the keychain. Without `key`, one is looked for in
 * the keychain and the environment.
 */
const access = { key: z.string().optional(), remember: z.boolean().optional() };

/**
 * The calls that may need an API key. They are answered on the thread that has the keychain, in
 * `main/api/endpoint-calls.ts`.
 */
export const ENDPOINT_CALLS = {
  /** Describes a server without sending it anything. `forget` first deletes its remembered key. */
  destination: takes({
    endpoint: z.string(),
    forget: z.boolean().optional(),
  }).gives<EndpointInfo>(),
  listModels: takes({ endpoint: z.string(), ...access }).gives<string[]>(),
  /** Asks the model about a few of the rows, and writes nothing. */
  tryCaptions: inWorkspace({ ...captioning, ...access }).gives<TrialRow[]>(),
  /** Asks the model about the rows, and records its answers as edits. */
  caption: inWorkspace({ ...captioning, ...access }).gives<CaptionResult>(),
};

/** The calls that need no key. They are answered in `main/workspace/model-calls.ts`. */
export const MODEL_CALLS = {
  countCaptions: inWorkspace(captioning).gives<CaptionCounts>(),
  /** Makes texts that a model wrote the user's own, in one column or in all, and counts them. */
  acceptTexts: inWorkspace({ rows: rowChoice, column: z.string().optional() }).gives<number>(),
  /**
   * Gives the first problems of the last run, each with its row's id unless the row has moved.
   * `dismiss` then forgets the run, and keeps what it wrote.
   */
  runProblems: inWorkspace({ dismiss: z.boolean() }).gives<(RowProblem & { id?: number })[]>(),
  /** Chooses what rows are compared by: an image model, which it runs, a column, or neither. */
  chooseVectors: inWorkspace({ model: path.optional(), column: z.string().optional() }).gives(),
  /** Runs the project's model on the pictures that are new to it. */
  embed: inWorkspace({}).gives(),
  /**
   * Picks the `count` files that differ most, and writes the MD5s of the others into a list at
   * `path`. There is no list if no file is left over.
   */
  pickVaried: inWorkspace({ rows: rowChoice, count: count.min(1) }).gives<{
    path?: string;
    picked: number;
    others: number;
  }>(),
};
