/** The task that readies one row to be sent. */
import { InputError } from '../../shared/errors.ts';
import type { Field, MediaKind } from '../../shared/features.ts';
import { formatBytes } from '../../shared/wording.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { pictureIn } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { sniff } from '../media/kinds.ts';
import { openAsEightBits } from '../media/levels.ts';
import { render } from '../media/sharp.ts';
import { uprightOverWhite } from '../media/turn.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { defineTask } from '../workers/task.ts';
import { fillPrompt } from './prompt.ts';

/**
 * What is sent about one row, which is all of it that leaves the machine. It holds neither the
 * file's name nor a picture's metadata.
 */
export interface ModelQuestion {
  kind: MediaKind;
  prompt: string;
  bytes: Uint8Array;
  mime: string;
  extension: string;
}

/** Where a row is, and how to make a question of it. */
export interface QuestionInput {
  shard: ShardRef;
  row: number;
  kind: MediaKind;
  /** The columns, of which one has the row's media. */
  media: Field[];
  prompt: string;
  /** The columns that the prompt names. */
  named: Field[];
  maxSide: number;
}

/** Several sounds are in memory at once. Hosted servers take only a quarter of this. */
const MAX_SOUND_BYTES = 100 * 2 ** 20;

/** Makes a JPEG, which every server reads: upright, over white, and no larger than it has to be. */
async function pictureToSend(file: ByteSource, maxSide: number) {
  const opened = await openAsEightBits(file.read(), 'error');
  const bounds = { width: maxSide, height: maxSide };
  const image = uprightOverWhite(opened, bounds, { fit: 'inside', withoutEnlargement: true });
  const { data } = await render(image.jpeg({ quality: 90 }));
  return { bytes: data, mime: 'image/jpeg', extension: 'jpg' };
}

function soundToSend(file: ByteSource) {
  const { mime, extension } = sniff(file);
  if (!mime.startsWith('audio/')) throw new InputError('Not audio');
  if (file.size > MAX_SOUND_BYTES)
    throw new InputError(`Larger than the limit of ${formatBytes(MAX_SOUND_BYTES)}`);
  return { bytes: new Uint8Array(file.read()), mime, extension };
}

export const readQuestion = defineTask(
  'caption/question',
  async (input: QuestionInput): Promise<ModelQuestion | { problem: string }> => {
    const { kind, media, named } = input;
    try {
      const shard = await openShard(input.shard);
      const { rows, fields } = await readBatch(shard, [input.row], [...named, ...media]);
      const file = pictureIn(rows[0].slice(named.length));
      if (!file) return { problem: `it has no ${kind === 'image' ? 'picture' : 'sound'}` };
      const prompt = fillPrompt(input.prompt, fields.slice(0, named.length), rows[0]);
      const sent = kind === 'image' ? await pictureToSend(file, input.maxSide) : soundToSend(file);
      return { kind, prompt, ...sent };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { problem: `it was not sent: ${error.message.replace(/\.$/, '')}` };
    }
  },
);
