/** Reads what a server says. Only a whole answer that says something becomes a caption. */
import { deflateSync } from 'node:zlib';
import * as z from 'zod';
import { shorten } from '../../shared/wording.ts';
import { tryParse } from '../system/try-parse.ts';

/** With `isFailure` the request failed, so the model has not had its say, and may be asked again. */
export type Answer = { text: string } | { problem: string; isFailure?: boolean };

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
/** OpenAI's form, and those of Ollama, vLLM and FastAPI. */
const errorBody = z.object({
  error: errorText.optional(),
  message: z.string().optional(),
  detail: z.union([z.string(), z.array(z.object({ msg: z.string() }))]).optional(),
});

/** Servers differ in what they call a natural end, so only the others are named. */
const UNFINISHED = /^(length|max_tokens|abort(ed)?|error|cancell?ed|repetition)$/;
/** Most servers pass a refusal on as an ordinary answer, which only its opening words give away. */
const REFUSAL =
  /^\W*(?:(?:unfortunately|sorry|apologies|i(?:['’]m| am) (?:\w+ )?(?:sorry|afraid)|i apologi[sz]e|as an ai[^,]*)[,.! ]+(?:but )?)*i(?:['’]m| am)? (?:can['’]?t|cannot|can not|won['’]t|will not|unable to|not able to|(?:do not|don['’]t) (?:see (?:an?|any|the) (?:image|picture|photo)|have the ability))\b/i;
const REFUSAL_IN_CHINESE = /^(?:很|非常)?(?:抱歉|对不起)[，,。 ]*我(?:无法|不能)/;
/** What Whisper's servers write for a clip without speech. */
const NO_SPEECH = /^[[(] ?(blank_audio|silence|no speech|inaudible) ?[\])]$/i;

/** Prose packs to a half or a third of its size, however long it is. */
const STUCK_RATIO = 6;

/** Trainers read a caption's first line, or take each line for a caption of its own. */
function onOneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** Why a server says that a request failed. Empty if it sent a web page, or nothing. */
export function reasonIn(body: string): string {
  const { error, message, detail } = tryParse(errorBody, body) ?? {};
  const details = Array.isArray(detail) ? detail.map(({ msg }) => msg).join('; ') : detail;
  const said = (typeof error === 'object' ? error.message : error) ?? message ?? details;
  return onOneLine(said ?? (/^\s*</.test(body) ? '' : body)).replace(/\.$/, '');
}

function malformedAnswer(body: string): Answer {
  const reason = shorten(reasonIn(body), 200);
  const problem = `the server's answer is not in OpenAI's form${reason && `: ${reason}`}`;
  return { problem, isFailure: true };
}

/** A model that is stuck says one thing until it is cut off, which a server of transcripts does not report. */
function unlessStuck(text: string): Answer {
  const isStuck = Buffer.byteLength(text) > STUCK_RATIO * deflateSync(text).length;
  return isStuck ? { problem: `the model repeated itself: “${shorten(text, 60)}”` } : { text };
}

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

export function readCompletion(body: string, asTags: boolean): Answer {
  const choice = tryParse(completion, body)?.choices[0];
  if (!choice) return malformedAnswer(body);
  const { content, refusal } = choice.message;
  const ending = choice.finish_reason ?? '';
  const parts = Array.isArray(content) ? content : [{ text: content, refusal }];
  const refused = refusal || parts.find((each) => each.refusal)?.refusal;
  // A reasoning model's thoughts come first, and a server may have left out their opening tag.
  const said = parts
    .map(({ text }) => text ?? '')
    .join('')
    .replace(/^[^]*<\/think>/, '')
    .trim();
  if (ending === 'content_filter') return { problem: "the server's filter withheld the answer" };
  if (refused || REFUSAL.test(said) || REFUSAL_IN_CHINESE.test(said))
    return { problem: `the model refused: “${shorten(onOneLine(refused || said), 200)}”` };
  if (UNFINISHED.test(ending) || said.startsWith('<think>')) {
    const isLong = ending === 'length' || ending === 'max_tokens';
    return { problem: `the answer was cut off${isLong ? ' at the limit of tokens' : ''}` };
  }
  const text = asTags ? asTagList(said) : onOneLine(said);
  return /[\p{L}\p{N}]/u.test(text) ? unlessStuck(text) : { problem: 'the answer was empty' };
}

/** People do say "I'm sorry, I can't", so no transcript is taken for a refusal. */
export function readTranscription(body: string): Answer {
  const said = tryParse(transcription, body);
  if (!said) return malformedAnswer(body);
  const text = onOneLine(said.text);
  const hasWords = /[\p{L}\p{N}]/u.test(text) && !NO_SPEECH.test(text);
  return hasWords ? unlessStuck(text) : { problem: 'the transcript was empty' };
}
