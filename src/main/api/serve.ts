/** Serves the window on the loopback interface, to whoever holds the token. */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono, type MiddlewareHandler } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { InputError } from '../../shared/errors.ts';
import { errorCode } from '../system/failure.ts';
import { Engine } from './engine.ts';
import { createRouter } from './router.ts';

/** Any port, so that an SSH tunnel may map another. A rebound DNS name is still refused. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;

function guard(token: string): MiddlewareHandler {
  const isToken = (given = '') =>
    Buffer.byteLength(given) === token.length &&
    timingSafeEqual(Buffer.from(given), Buffer.from(token));
  return async (context, next) => {
    const [host = '', origin, site] = ['Host', 'Origin', 'Sec-Fetch-Site'].map((name) =>
      context.req.header(name),
    );
    if (!LOOPBACK_HOST.test(host))
      return context.text('Quiver answers only to 127.0.0.1 and localhost.', 403);
    const isForeign =
      (origin !== undefined && origin !== `http://${host}`) ||
      (context.req.path !== '/' && site?.endsWith('-site'));
    if (isForeign) return context.text('Quiver does not answer other sites.', 403);
    // Browsers share cookies among ports, so each server names its own.
    const cookie = `quiver-${host.split(':')[1] ?? 80}`;
    if (isToken(context.req.query('token')))
      setCookie(context, cookie, token, { httpOnly: true, sameSite: 'Strict' });
    else if (!isToken(getCookie(context, cookie)))
      return context.text('Open the address that `quiver serve` printed, with its token.', 401);
    await next();
  };
}

export async function serve(
  paths: string[],
  port = 0,
): Promise<{ url: string; close(): Promise<void> }> {
  const token = randomBytes(24).toString('base64url');
  const engine = new Engine(paths);
  const app = new Hono().use(guard(token)).route('/', createRouter(engine));
  // A dropped shard may take longer to upload than the usual five minutes.
  const server = createServer({ requestTimeout: 0 }, getRequestListener(app.fetch));
  const close = async () => {
    server.close();
    server.closeAllConnections();
    await engine.shutDown();
  };
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    await close();
    const reason = errorCode(error) === 'EADDRINUSE' ? 'is in use' : 'cannot be opened';
    throw new InputError(`Port ${port} ${reason}. Choose another with --port, or leave it out.`);
  }
  const address = server.address();
  return {
    url: `http://127.0.0.1:${typeof address === 'object' ? address?.port : port}/?token=${token}`,
    close,
  };
}
