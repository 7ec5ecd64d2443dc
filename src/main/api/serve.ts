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

/**
 * The hosts that are answered. Any port will do, since an SSH tunnel may map another one. A DNS
 * name that was rebound to this machine is still refused.
 */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;

/** Refuses requests for other hosts, from other sites, or without the token. */
function guard(token: string): MiddlewareHandler {
  const isToken = (given = '') =>
    Buffer.byteLength(given) === token.length &&
    timingSafeEqual(Buffer.from(given), Buffer.from(token));
  return async (context, next) => {
    const host = context.req.header('Host') ?? '';
    const origin = context.req.header('Origin');
    const site = context.req.header('Sec-Fetch-Site');
    if (!LOOPBACK_HOST.test(host))
      return context.text('Quiver answers only to 127.0.0.1 and localhost.', 403);
    const isOtherOrigin = origin !== undefined && origin !== `http://${host}`;
    // The header is then `same-site` or `cross-site`. Another site may only link to the page itself.
    const isOtherSite = context.req.path !== '/' && site?.endsWith('-site');
    if (isOtherOrigin || isOtherSite)
      return context.text('Quiver does not answer other sites.', 403);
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
  const boundPort = typeof address === 'object' ? address?.port : port;
  return { url: `http://127.0.0.1:${boundPort}/?token=${token}`, close };
}
