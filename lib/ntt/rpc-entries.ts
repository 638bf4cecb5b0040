import type { ChainOverride, EndpointOptions, Overrides } from "./deployment";
import { entriesOf } from "./state";

export interface RpcEntry extends EndpointOptions {
  url: string;
}

/** Whether two URLs are one endpoint, which must not vote twice, however each is spelt. */
export function sameEndpoint(a: string, b: string): boolean {
  if (!URL.canParse(a) || !URL.canParse(b)) return a === b;
  const keyOf = ({ origin, pathname, search }: URL): string => `${origin}${pathname.replace(/\/+$/, "")}${search}`;
  return keyOf(new URL(a)) === keyOf(new URL(b));
}

/** The URLs without any that repeats an earlier endpoint. */
export const distinctUrls = (urls: string[]): string[] =>
  urls.filter((url, i) => urls.findIndex((other) => sameEndpoint(url, other)) === i);

/** A chain's endpoints in order, each with its own options. */
export function rpcEntries({ rpc, rpcOptions }: ChainOverride): RpcEntry[] {
  return rpc.map((url) => ({ url, ...rpcOptions?.[url] }));
}

/** The reverse of `rpcEntries`. An entry may be a bare URL, and options that say nothing are left out. */
export function fromRpcEntries(list: (string | RpcEntry)[]): ChainOverride {
  const entries = list.map((entry): RpcEntry => (typeof entry === "string" ? { url: entry } : entry));
  const options = entries.flatMap(({ url, httpHeaders = {}, trusted }): [string, EndpointOptions][] => {
    const own = { ...(Object.keys(httpHeaders).length > 0 && { httpHeaders }), ...(trusted && { trusted }) };
    return Object.keys(own).length > 0 ? [[url, own]] : [];
  });
  const rpc = distinctUrls(entries.map(({ url }) => url));
  return { rpc, ...(options.length > 0 && { rpcOptions: Object.fromEntries(options) }) };
}

/** Each chain's endpoints, followed by those of `added` that it lacks. A core address that is not given stays. */
export function withAdded(stored: Overrides, added: Overrides): Overrides {
  const joined = entriesOf(added).map(([chain, override]) => {
    const own = stored[chain] ?? { rpc: [] };
    const fresh = rpcEntries(override).filter(({ url }) => !own.rpc.some((other) => sameEndpoint(url, other)));
    const coreBridge = override.coreBridge ?? own.coreBridge;
    return [chain, { ...fromRpcEntries([...rpcEntries(own), ...fresh]), coreBridge }];
  });
  return { ...stored, ...(Object.fromEntries(joined) as Overrides) };
}
