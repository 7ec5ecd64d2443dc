/**
 * The defaults and limits for asking a model for captions. Every command loads this file as it
 * starts, so it imports nothing.
 */

export const PROMPT_PRESETS = {
  sentence:
    'Describe this picture in one plain sentence: its subject, setting, style and light. Start with the subject, and write nothing else.',
  tags: 'List up to 20 short tags for this picture, in lower case and separated by commas, the most important first. Write nothing else.',
};
export type PromptPreset = keyof typeof PROMPT_PRESETS;

/** The column for a second transcript, unless the user names another. */
export const SECOND_TRANSCRIPT = 'model_transcript';
/** The column that says how far the two transcripts differ. */
export const WORD_ERROR_RATE = 'word_error_rate';
/** How many rows a trial asks about. */
export const TRIAL_ROWS = 3;

/** The default of a setting, and the highest value that it may have. */
interface Limit {
  byDefault: number;
  max: number;
}

export const CAPTIONING_LIMITS: Record<'concurrency' | 'timeout' | 'maxSide' | 'maxTokens', Limit> =
  {
    concurrency: { byDefault: 4, max: 64 },
    /** In seconds. Node's own `fetch` waits no longer for an answer to start. */
    timeout: { byDefault: 300, max: 300 },
    maxSide: { byDefault: 1024, max: 4096 },
    maxTokens: { byDefault: 1024, max: 100_000 },
  };
