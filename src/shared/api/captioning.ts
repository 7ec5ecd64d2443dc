/** Asking a model for captions or transcripts, through a server that speaks OpenAI's protocol. */
import * as z from 'zod';
import { CAPTIONING_LIMITS } from '../captioning.ts';

const withinLimits = (name: keyof typeof CAPTIONING_LIMITS) =>
  z
    .number()
    .int()
    .min(1)
    .max(CAPTIONING_LIMITS[name].max)
    .default(CAPTIONING_LIMITS[name].byDefault);

/** Which model is asked, and how. The window remembers these. */
export const modelSettings = z.object({
  /** The address of the server. */
  endpoint: z.string().max(2000),
  model: z.string().max(500).default(''),
  /**
   * `{name}` stands for a row's value in that column. For sounds, the prompt hints at spellings.
   */
  prompt: z.string().max(20_000).default(''),
  /** Tidies each answer into one list with commas. */
  asTags: z.boolean().default(false),
  /** The language that is spoken in the sounds. */
  language: z.string().max(50).default(''),
  /** How many requests may be under way at once. */
  concurrency: withinLimits('concurrency'),
  /** How long to wait for an answer, in seconds. */
  timeout: withinLimits('timeout'),
  /** Pictures are scaled down to this many pixels before they are sent. */
  maxSide: withinLimits('maxSide'),
  maxTokens: withinLimits('maxTokens'),
});
export type ModelSettings = z.infer<typeof modelSettings>;

/** A model's settings, with where its answers go and which rows it is asked about. */
export const captionRequest = modelSettings.extend({
  /** The column to write, which is made if need be. By default it is the column of captions. */
  column: z.string().trim().min(1).max(200).optional(),
  /** Also sends rows that have a text in that column. */
  replaces: z.boolean().default(false),
  /** Starts from the beginning, rather than resuming a run that was stopped. */
  afresh: z.boolean().default(false),
});
export type CaptionRequest = z.infer<typeof captionRequest>;

/** What a run would do, for the user to see before it starts. */
export interface CaptionCounts {
  column: string;
  /** How many rows would be sent, and how many of those have a text that would be replaced. */
  rows: number;
  replaced: number;
  /** How many rows would be skipped, since the run that is resumed has asked about them. */
  answered: number;
}

/** A row for which the model gave no usable answer. */
export interface RowProblem {
  /** The name of the row's file, or else where the row lies in its source. */
  name: string;
  message: string;
}

/** What a run has done. */
export interface CaptionResult {
  column: string;
  written: number;
  /** How many rows someone edited while the run was under way. They keep that edit. */
  spared: number;
  problems: RowProblem[];
  /** True if the run ended early, because its history step was undone. */
  wasUndone: boolean;
}

/** The model's answer for one row of a trial, or why there is none. */
export type TrialRow = { id: number; name: string } & ({ text: string } | { problem: string });

/** A project's last run, for as long as it is unfinished or has problems to show. */
export interface CaptionRunStatus {
  model: string;
  column: string;
  isFinished: boolean;
  written: number;
  problems: number;
}

/** What the user should know of a model's server before any data is sent to it. */
export interface EndpointInfo {
  host: string;
  isOnThisMachine: boolean;
  isEncrypted: boolean;
  /** The host of the proxy that requests would go through. */
  proxy?: string;
  /** Where a key would come from, if anywhere, and whether one can be remembered. */
  keySource?: string;
  isKeyRemembered: boolean;
  canRememberKey: boolean;
}
