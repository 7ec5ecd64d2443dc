/** Thumbnails and media. A URL names a row of the open workspace, never a file. */
import { Hono, type Context } from 'hono';
import { z } from 'zod';
import { asBuffer, memorySource } from '../formats/bytes.ts';
import { readSample } from '../import/calls.ts';
import { sniff } from '../media/kinds.ts';
import { describeMedia, readMedia, thumbnail, thumbnailOfBytes } from '../media/preview.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { quietJob } from '../workers/job.ts';
import { locateMedia } from '../workspace/calls.ts';
import type { Engine } from './engine.ts';

const number = z.coerce.number().int().nonnegative();
const address = z.object({ workspace: z.string(), id: number, column: number, item: number });
const side = z.coerce.number().pipe(z.literal([256, 512, 4096]));

/** The workspace's id is in the URL, so what it names never changes. */
const FOR_GOOD = { 'Cache-Control': 'private, max-age=86400, immutable' };
const THUMBNAIL_URL =
  /^api\/thumbnail\/(?<workspace>[^/]+)\/(?<id>\d+)\/(?<column>\d+)\/(?<item>\d+)\?side=(?<side>\d+)$/;
const BLOCK_BYTES = 1 << 21;

/** The bytes that a Range header asks for; all of them if it is absent or has several ranges. */
export function parseRange(
  header: string | undefined,
  size: number,
): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (!first && !last) return undefined;
  if (!first) return { start: Math.max(0, size - Number(last)), end: size };
  return { start: Number(first), end: last ? Math.min(size, Number(last) + 1) : size };
}

function picture(context: Context, bytes: Uint8Array): Response {
  return context.body(new Uint8Array(bytes), 200, {
    'Content-Type': sniff(memorySource(bytes)).mime,
    ...FOR_GOOD,
  });
}

export function mediaRoutes(engine: Engine) {
  const jobOf = (context: Context) => quietJob(context.req.raw.signal);
  const placeOf = (context: Context, given: unknown = context.req.param()) => {
    const input = address.parse(given);
    return engine.workspace(input.workspace).thread.run(locateMedia, input, jobOf(context));
  };
  async function cachedAt(url: string, context: Context): Promise<Buffer | undefined> {
    const parts = THUMBNAIL_URL.exec(url)?.groups;
    const place = parts && (await placeOf(context, parts).catch(() => undefined));
    return place && engine.thumbnails.get(fingerprint({ place, side: Number(parts.side) }));
  }
  return new Hono()
    .get('/thumbnail/:workspace/:id/:column/:item', async (context) => {
      const input = { place: await placeOf(context), side: side.parse(context.req.query('side')) };
      const key = fingerprint(input);
      const cached = await engine.thumbnails.get(key);
      const bytes = cached ?? (await engine.previews.run(thumbnail, input, jobOf(context)));
      if (!cached) void engine.thumbnails.set(key, bytes);
      return picture(context, bytes);
    })
    .post('/cached-thumbnails', async (context) => {
      const pictures = await Promise.all(
        z
          .array(z.string())
          .max(500)
          .parse(await context.req.json())
          .map((url) => cachedAt(url, context)),
      );
      // Their lengths, 0 for one that is not cached, and then their bytes.
      const lengths = asBuffer(Uint32Array.from(pictures, (bytes) => bytes?.length ?? 0));
      return context.body(
        new Uint8Array(
          Buffer.concat([lengths, ...pictures.filter((bytes) => bytes !== undefined)]),
        ),
      );
    })
    .get('/sample/:plan/:n', async (context) => {
      const input = { id: context.req.param('plan'), n: number.parse(context.req.param('n')) };
      const bytes = await engine.importer.run(readSample, input, jobOf(context));
      if (context.req.query('side') === undefined) return picture(context, bytes);
      return picture(
        context,
        await engine.previews.run(thumbnailOfBytes, { bytes, side: 256 }, jobOf(context)),
      );
    })
    .get('/media/:workspace/:id/:column/:item', async (context) => {
      const place = await placeOf(context);
      const { size, mime } = await engine.reader.run(describeMedia, place, jobOf(context));
      const range = parseRange(context.req.header('Range'), size);
      const { start, end } = range ?? { start: 0, end: size };
      if (start >= end) return context.body(null, 416, { 'Content-Range': `bytes */${size}` });
      let at = start;
      const body = new ReadableStream<Uint8Array>({
        async pull(output) {
          const block = { place, start: at, end: (at = Math.min(end, at + BLOCK_BYTES)) };
          output.enqueue(await engine.reader.run(readMedia, block, quietJob()));
          if (at === end) output.close();
        },
      });
      return context.body(body, range ? 206 : 200, {
        'Content-Type': mime,
        'Content-Length': String(end - start),
        'Accept-Ranges': 'bytes',
        ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
        ...FOR_GOOD,
      });
    });
}
