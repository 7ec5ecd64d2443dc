/** The one handler behind the window, for Electron's protocol and for `quiver serve` alike. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Hono } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import { ZodError } from 'zod';
import { ROOT } from '../system/installation.ts';
import { callRoutes, messageFor } from './calls.ts';
import type { Engine } from './engine.ts';
import { mediaRoutes } from './media.ts';
import { uploads } from './uploads.ts';

const HEADERS = {
  // Monaco and AG Grid write style elements, so styles may be inline. Scripts may not.
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
    "media-src 'self'; font-src 'self'; connect-src 'self'; worker-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
};

export function createRouter(engine: Engine) {
  return new Hono()
    .use(async (context, next) => {
      Object.entries(HEADERS).forEach(([name, value]) => context.header(name, value));
      await next();
    })
    .route('/api', callRoutes(engine))
    .route('/api', mediaRoutes(engine))
    .route('/api/upload', uploads)
    .get('/:file{[\\w-][\\w.-]*}?', async (context) => {
      const name = context.req.param('file') ?? 'index.html';
      const bytes = await readFile(join(ROOT, 'dist', 'window', name)).catch(() => undefined);
      if (!bytes) return context.notFound();
      return context.body(new Uint8Array(bytes), 200, {
        'Content-Type': getMimeType(name) ?? 'application/octet-stream',
        // Or Electron may reload the page with the script that it still has in memory.
        'Cache-Control': 'no-store',
      });
    })
    .onError((error, context) => {
      if (error instanceof ZodError) return context.text('The request is malformed.', 400);
      // Pictures often cannot be shown, and the browser would log each 4xx as a console error.
      const isPreview = /^\/api\/(thumbnail|sample)\//.test(context.req.path);
      return context.text(messageFor(error), isPreview ? 203 : 422);
    });
}
