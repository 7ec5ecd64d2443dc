/** Media for `img` and `audio` elements. A URL names a row of the open workspace, never a file. */
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { thumbnailSide } from '../../shared/api/calls.ts';
import { memorySource } from '../formats/bytes.ts';
import { readSample } from '../import/calls.ts';
import { sniff } from '../media/kinds.ts';
import type { MediaPlace } from '../shards/media-place.ts';
import { quietJob } from '../workers/job.ts';
import { locateMedia } from '../workspace/calls.ts';
import { describeMedia, readMedia } from '../workspace/preview.ts';
import type { Engine } from './engine.ts';
import { thumbnailAt } from './thumbnails.ts';

const wholeNumber = z.coerce.number().int().nonnegative();
const address = z.object({
  workspace: z.string(),
  id: wholeNumber,
  column: wholeNumber,
  item: wholeNumber,
});
const side = z.coerce.number().pipe(thumbnailSide);

/** The workspace's id is in the URL, so what a URL names never changes. */
const CACHE_AS_IMMUTABLE = { 'Cache-Control': 'private, max-age=86400, immutable' };
const BLOCK_BYTES = 1 << 21;

/** The bytes from `start` up to, but not including, `end`. */
interface ByteRange {
  start: number;
  end: number;
}

/**
 * Returns the bytes that a Range header asks for. It returns undefined, which stands for the whole
 * file, if the header is absent, is malformed or has several ranges.
 */
function parseRange(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (!first && !last) return undefined;
  // `bytes=-100` asks for the last 100 bytes.
  if (!first) return { start: Math.max(0, size - Number(last)), end: size };
  return { start: Number(first), end: last ? Math.min(size, Number(last) + 1) : size };
}

/** Reads part of a media file a block at a time, as the player takes it. */
function streamMedia(engine: Engine, place: MediaPlace, { start, end }: ByteRange) {
  let next = start;
  return new ReadableStream<Uint8Array>({
    async pull(output) {
      const block = { place, start: next, end: Math.min(end, next + BLOCK_BYTES) };
      next = block.end;
      output.enqueue(await engine.reader.run(readMedia, block, quietJob()));
      if (next === end) output.close();
    },
  });
}

function wholeFile(context: Context, bytes: Uint8Array): Response {
  return context.body(new Uint8Array(bytes), 200, {
    'Content-Type': sniff(memorySource(bytes)).mime,
    ...CACHE_AS_IMMUTABLE,
  });
}

export function mediaRoutes(engine: Engine) {
  const jobOf = (context: Context) => quietJob(context.req.raw.signal);
  const addressOf = (context: Context) => address.parse(context.req.param());
  return new Hono()
    .get('/thumbnail/:workspace/:id/:column/:item', async (context) => {
      const input = { ...addressOf(context), side: side.parse(context.req.query('side')) };
      return wholeFile(context, await thumbnailAt(engine, input, jobOf(context)));
    })
    .get('/sample/:plan/:n', async (context) => {
      const input = { id: context.req.param('plan'), n: wholeNumber.parse(context.req.param('n')) };
      return wholeFile(context, await engine.importer.run(readSample, input, jobOf(context)));
    })
    .get('/media/:workspace/:id/:column/:item', async (context) => {
      const input = addressOf(context);
      const thread = engine.threadOf(input.workspace);
      const { place } = await thread.run(locateMedia, input, jobOf(context));
      const { size, mime } = await engine.reader.run(describeMedia, place, jobOf(context));
      const range = parseRange(context.req.header('Range'), size);
      const { start, end } = range ?? { start: 0, end: size };
      if (start >= end) return context.body(null, 416, { 'Content-Range': `bytes */${size}` });
      const body = streamMedia(engine, place, { start, end });
      return context.body(body, range ? 206 : 200, {
        'Content-Type': mime,
        'Content-Length': String(end - start),
        'Accept-Ranges': 'bytes',
        ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
        ...CACHE_AS_IMMUTABLE,
      });
    });
}
