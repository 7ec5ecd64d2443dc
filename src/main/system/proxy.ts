/** Which proxy the environment names for an address. The rules are curl's, with ports in NO_PROXY. */
import { BlockList, isIP } from 'node:net';
import { InputError } from '../../shared/errors.ts';

export interface NamedProxy {
  /** It may hold a password, so show only its host. */
  url: URL;
  variable: string;
}

/** The variable that is set, of `name` and its upper case. */
function lookUp(name: string, env: NodeJS.ProcessEnv) {
  return [name, name.toUpperCase()]
    .map((variable) => ({ variable, value: env[variable]?.trim() ?? '' }))
    .find(({ value }) => value);
}

export function hasProxy(): boolean {
  return ['http_proxy', 'https_proxy'].some((name) => lookUp(name, process.env));
}

/** `range` is one address, or such as 10.0.0.0/8. */
function isInRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 6 ? (['ipv6', 128] as const) : (['ipv4', 32] as const);
  const [, first = '', bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(first) !== isIP(address) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(first, Number(bits), family);
  return list.check(address, family);
}

function isExemptedBy(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const withoutBrackets = (host: string) => host.replace(/[[\]]/g, '');
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (target.port || (target.protocol === 'https:' ? '443' : '80'))) return false;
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
  const shown = value.replace(/^(\w+:\/\/)?.*@/s, '$1');
  throw new InputError(
    `${variable} is ${shown}, which is not an HTTP proxy's address. Write http://HOST:PORT, or unset it.`,
  );
}

export function proxyFor(target: URL, env = process.env): NamedProxy | undefined {
  const named = lookUp(target.protocol === 'https:' ? 'https_proxy' : 'http_proxy', env);
  const exemptions =
    lookUp('no_proxy', env)
      ?.value.toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!named || exemptions.some((entry) => isExemptedBy(entry, target))) return undefined;
  return { url: parseProxy(named.variable, named.value), variable: named.variable };
}
