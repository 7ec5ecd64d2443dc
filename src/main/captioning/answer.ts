/** Reads what a server says. Only a whole answer that says something becomes a caption. */
import { deflateSync } from 'node:zlib';
import * as z from 'zod';
import { shorten } from '../../shared/wording.ts';
import { tryParse } from '../system/try-parse.ts';

/**
 * A model's text for one row, or the problem that kept it from giving one. With `isFailure` the
 * request itself failed, so the model has not answered yet and may be asked again.
 */
export type ModelAnswer = { text: string } | { problem: string; isFailure?: boolean };

const part = z.object({ text: z.string().nullish(), refusal: z.string().nullish() });
const completion = z.object({
  choices: z
    .array(
      z.object({
        finish_reason: z.string().nullish(),
        message: z.object({
          content: z.union([z.string(), z.array(part)]).nullish(),
          refusal: z.string().nullish(),
        }),
      }),
    )
    .min(1),
});
const transcription = z.object({ text: z.string() });

const errorText = z.union([z.string(), z.object({ message: z.string() })]);
/** The body of an error in OpenAI's form, or in those of Ollama, vLLM and FastAPI. */
const errorBody = z.object({
  error: errorText.optional(),
  message: z.string().optional(),
  detail: z.union([z.string(), z.array(z.object({ msg: z.string() }))]).optional(),
});

/** Servers differ in what they call a natural end, so only the others are named. */
const UNFINISHED_REASONS = /^(length|max_tokens|abort(ed)?|error|cancell?ed|repetition)$/;
/** Most servers pass a refusal on as an ordinary answer, which only its opening words give away. */
const REFUSAL =
  /^\W*(?:(?:unfortunately|sorry|apologies|i(?:['’]m| am) (?:\w+ )?(?:sorry|afraid)|i apologi[sz]e|as an ai[^,]*)[,.! ]+(?:but )?)*i(?:['’]m| am)? (?:can['’]?t|cannot|can not|won['’]t|will not|unable to|not able to|(?:do not|don['’]t) (?:see (?:an?|any|the) (?:image|picture|photo)|have the ability))\b/i;
const REFUSAL_IN_CHINESE = /^(?:很|非常)?(?:抱歉|对不起)[，,。 ]*我(?:无法|不能)/;
/** What Whisper's servers write for a clip without speech. */
const NO_SPEECH = /^[[(] ?(blank_audio|silence|no speech|inaudible) ?[\])]$/i;

/** Prose packs to a half or a third of its size, however long it is. */
const STUCK_RATIO = 6;

/**
 * Joins a text's lines. Trainers read only a caption's first line, or take each line for a caption
 * of its own.
 */
function onOneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/**
 * Returns the reason that a server gives for a failed request. It is empty if the server sent a web
 * page, or nothing.
 */
export function reasonIn(body: string): string {
  const { error, message, detail } = tryParse(errorBody, body) ?? {};
  const details = Array.isArray(detail) ? detail.map(({ msg }) => msg).join('; ') : detail;
  const reason = (typeof error === 'object' ? error.message : error) ?? message ?? details;
  const isWebPage = /^\s*</.test(body);
  return onOneLine(reason ?? (isWebPage ? '' : body)).replace(/\.$/, '');
}

function malformedAnswer(body: string): ModelAnswer {
  const reason = shorten(reasonIn(body), 200);
  const problem = `the server's answer is not in OpenAI's form${reason && `: ${reason}`}`;
  return { problem, isFailure: true };
}

/**
 * Accepts a text unless it only repeats itself. A model that is stuck says one thing until it is
 * cut off, which a server of transcripts does not report.
 */
function answerUnlessStuck(text: string): ModelAnswer {
  const isStuck = Buffer.byteLength(text) > STUCK_RATIO * deflateSync(text).length;
  return isStuck ? { problem: `the model repeated itself: “${shorten(text, 60)}”` } : { text };
}

/** Tidies a list of tags. For example, "Tags: cat,\n- dog, cat." becomes "cat, dog". */
function asTagList(text: string): string {
  const tags = text
    .replace(/^\s*tags\s*:/i, '')
    .split(/[,，\n]/)
    .map((tag) =>
      onOneLine(tag)
        .replace(/^(?:[-*•]|\d+[.)]) /, '')
        .replace(/(?<=\p{L}{2})\.$/u, ''),
    );
  return [...new Set(tags.filter(Boolean))].join(', ');
}

/** Reads the answer to a chat request about a picture. */
export function readCompletion(body: string, asTags: boolean): ModelAnswer {
  const choice = tryParse(completion, body)?.choices[0];
  if (!choice) return malformedAnswer(body);
  const { content, refusal } = choice.message;
  const finishReason = choice.finish_reason ?? '';
  const parts = Array.isArray(content) ? content : [{ text: content, refusal }];
  const refused = refusal || parts.find((each) => each.refusal)?.refusal;
  // A reasoning model's thoughts come first, and a server may have left out their opening tag.
  const written = parts
    .map(({ text }) => text ?? '')
    .join('')
    .replace(/^[^]*<\/think>/, '')
    .trim();
  if (finishReason === 'content_filter')
    return { problem: "the server's filter withheld the answer" };
  if (refused || REFUSAL.test(written) || REFUSAL_IN_CHINESE.test(written))
    return { problem: `the model refused: “${shorten(onOneLine(refused || written), 200)}”` };
  if (UNFINISHED_REASONS.test(finishReason) || written.startsWith('<think>')) {
    const isLong = finishReason === 'length' || finishReason === 'max_tokens';
    return { problem: `the answer was cut off${isLong ? ' at the limit of tokens' : ''}` };
  }
  const text = asTags ? asTagList(written) : onOneLine(written);
  return /[\p{L}\p{N}]/u.test(text) ? answerUnlessStuck(text) : { problem: 'the answer was empty' };
}

/**
 * Reads the answer to a request for a transcript. People do say "I'm sorry, I can't", so no
 * transcript is taken for a refusal.
 */
export function readTranscription(body: string): ModelAnswer {
  const transcript = tryParse(transcription, body);
  if (!transcript) return malformedAnswer(body);
  const text = onOneLine(transcript.text);
  const hasWords = /[\p{L}\p{N}]/u.test(text) && !NO_SPEECH.test(text);
  return hasWords ? answerUnlessStuck(text) : { problem: 'the transcript was empty' };
}
