/** Which proxy the environment names for an address. The rules are curl's, with ports in NO_PROXY. */
import { BlockList, isIP } from 'node:net';
import { InputError } from '../../shared/errors.ts';

/** A proxy, and the environment variable that names it. */
interface NamedProxy {
  /** It may hold a password, so show only its host. */
  url: URL;
  variable: string;
}

/** The name and value of the variable `name`, or else of its upper case, if either is set. */
function findVariable(name: string, env: NodeJS.ProcessEnv) {
  return [name, name.toUpperCase()]
    .map((variable) => ({ variable, value: env[variable]?.trim() ?? '' }))
    .find(({ value }) => value);
}

export function hasProxy(): boolean {
  return ['http_proxy', 'https_proxy'].some((name) => findVariable(name, process.env));
}

/** Whether an IP address lies in `range`, which is one address or a block such as 10.0.0.0/8. */
function isInRange(address: string, range: string): boolean {
  const family = isIP(address) === 6 ? 'ipv6' : 'ipv4';
  const width = family === 'ipv6' ? 128 : 32;
  const [, first = '', bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(first) !== isIP(address) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(first, Number(bits), family);
  return list.check(address, family);
}

/** Whether one entry of NO_PROXY, such as `.example.org` or `host:8080`, covers `target`. */
function isExemptedBy(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const withoutBrackets = (host: string) => host.replace(/[[\]]/g, '');
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const defaultPort = target.protocol === 'https:' ? '443' : '80';
  if (port && port !== (target.port || defaultPort)) return false;
  const host = withoutBrackets(target.hostname);
  if (isIP(host)) return isInRange(host, withoutBrackets(name));
  return `.${host}`.endsWith(`.${name.replace(/^\*?\./, '')}`);
}

function parseProxy(variable: string, value: string): URL {
  try {
    const url = new URL(value.includes('://') ? value : `http://${value}`);
    if (url.protocol === 'http:' || url.protocol === 'https:') return url;
  } catch {
    // Reported below.
  }
  const withoutLogin = value.replace(/^(\w+:\/\/)?.*@/s, '$1');
  throw new InputError(
    `${variable} is ${withoutLogin}, which is not an HTTP proxy's address. Write http://HOST:PORT, or unset it.`,
  );
}

/** The proxy through which to reach `target`, or undefined to reach it directly. */
export function proxyFor(target: URL, env = process.env): NamedProxy | undefined {
  const named = findVariable(target.protocol === 'https:' ? 'https_proxy' : 'http_proxy', env);
  const noProxy = findVariable('no_proxy', env)?.value.toLowerCase() ?? '';
  const exemptions = noProxy.match(/[^\s,]+/g) ?? [];
  if (!named || exemptions.some((entry) => isExemptedBy(entry, target))) return undefined;
  return { url: parseProxy(named.variable, named.value), variable: named.variable };
}
