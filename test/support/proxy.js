// An HTTP proxy on the loopback interface. It reaches nothing but 127.0.0.1.
import { once } from 'node:events';
import { createServer, request as send } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';

/** Clears the variables that the machine itself may set. Spread it before a test's own. */
export const NO_PROXY_VARIABLES = Object.fromEntries(
  ['http_proxy', 'https_proxy', 'no_proxy']
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => [name, undefined]),
);

/** With `login`, as USER:PASSWORD, it refuses those who do not give it. */
export async function startProxy({ login, hangsUp = false } = {}) {
  /** Such as "GET http://127.0.0.1:80/a" and "CONNECT 127.0.0.1:443". */
  const requests = [];
  const sockets = new Set();
  const admits = (request) => {
    requests.push(`${request.method} ${request.url}`);
    return !login || request.headers['proxy-authorization'] === `Basic ${btoa(login)}`;
  };
  const server = createServer((request, response) => {
    if (!admits(request)) return response.writeHead(407).end('Log in first.');
    if (hangsUp) return response.destroy();
    const { port, pathname, search } = new URL(request.url);
    const { method, headers } = request;
    const onward = send({ host: '127.0.0.1', port, path: pathname + search, method, headers });
    onward.on('response', (answer) =>
      pipeline(answer, response.writeHead(answer.statusCode, answer.headers), () => undefined),
    );
    onward.on('error', () => response.destroy());
    request.pipe(onward);
  });
  server.on('connect', (request, socket) => {
    socket.on('error', () => socket.destroy());
    if (!admits(request)) return socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    if (hangsUp) return socket.end();
    const onward = connect(Number(request.url.split(':').at(-1)), '127.0.0.1');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, onward, socket, () => undefined);
  });
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  function close() {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  }
  return { requests, host, url: `http://${host}`, close };
}
