import { UserError } from "../problem";
import { sameEndpoint, type RpcEntry } from "../rpc-entries";
import { isJsonNumber, type Json } from "./json-tree";
import { field, refuse, requireKey, subsection, textField, type Section } from "./section";
import { trimPasted } from "./text";

// URLs and headers hold API keys, so no error here quotes one.

const ENTRY_KEYS = ["url", "httpHeaders", "trusted"];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const FRAMING_HEADER = /^(content-length|transfer-encoding|connection)$/i;

function parseRpcUrl(input: string): string {
  const text = trimPasted(input);
  if (/^https?:\/\/\S+$/i.test(text) && URL.canParse(text)) return text;
  throw new UserError("This is not an RPC URL. Write one that starts with https:// or http://.");
}

function parseHeaders(value: Json): Record<string, string> {
  if (!(value instanceof Map)) throw new UserError('This must be an object, such as { "x-api-key": "…" }.');
  const seen = new Set<string>();
  const headers = [...value].map(([key, item], i): [string, string] => {
    const fault = (text: string): UserError => new UserError(`Header ${i + 1} ${text}`);
    const name = trimPasted(key);
    if (!HEADER_NAME.test(name)) throw fault("needs a name with no spaces or colon, such as x-api-key.");
    if (FRAMING_HEADER.test(name)) throw fault(`is ${name}, which the console sets itself. Leave it out.`);
    if (seen.has(name.toLowerCase())) throw fault("has the name of an earlier one. Keep one.");
    seen.add(name.toLowerCase());
    const text = typeof item === "string" ? trimPasted(item) : isJsonNumber(item) ? item.digits : "";
    if (/^[\t -~]+$/.test(text)) return [name, text];
    throw fault("needs a value: one line of plain ASCII text. Copy it again from your provider.");
  });
  return Object.fromEntries(headers);
}

function parseTrusted(value: Json): boolean {
  if (typeof value === "boolean") return value;
  throw new UserError("This must be true or false, without quotes.");
}

function readEntry(parent: Section, key: string): RpcEntry | undefined {
  const entry = parent.object.get(key) instanceof Map ? subsection(parent, key, ENTRY_KEYS) : undefined;
  if (entry === undefined) {
    const url = textField(parent, key, parseRpcUrl);
    return url === undefined ? undefined : { url };
  }
  requireKey(entry, "url", "Give the RPC URL.");
  const url = textField(entry, "url", parseRpcUrl);
  const options = {
    httpHeaders: field(entry, "httpHeaders", parseHeaders),
    trusted: field(entry, "trusted", parseTrusted),
  };
  const isNoticed = (name: string): boolean =>
    entry.report.misspeltKeys.some(({ path }) => path === `${entry.path}.${name}`);
  if ([...entry.object.keys()].some((name) => !ENTRY_KEYS.includes(name) && !isNoticed(name))) {
    refuse(parent, key, 'An endpoint has only "url", "httpHeaders" and "trusted". Rename or remove its other keys.');
  }
  return url === undefined ? undefined : { url, ...options };
}

/** Reads a chain's `rpc`: one endpoint or a list. The chain's `httpHeaders` go to each that has none of its own. */
export function readRpcEntries(chain: Section): RpcEntry[] {
  const shared = field(chain, "httpHeaders", parseHeaders);
  if (chain.object.has("trusted")) {
    refuse(chain, "trusted", 'Trust is given to one endpoint: write "rpc": [{ "url": "…", "trusted": true }].');
  }
  const value = chain.object.get("rpc") ?? null;
  // A null inside a list is a mistake, whereas `rpc: null` is allowed.
  const items = Array.isArray(value) ? value.map((item, i): [string, Json] => [`rpc.${i}`, item ?? ""]) : null;
  const list: Section = { ...chain, object: new Map(items ?? [["rpc", value]]) };

  const entries: RpcEntry[] = [];
  for (const key of list.object.keys()) {
    const read = readEntry(list, key);
    if (read === undefined) continue;
    const entry = { url: read.url, httpHeaders: read.httpHeaders ?? shared ?? {}, trusted: read.trusted ?? false };
    const twin = entries.find(({ url }) => sameEndpoint(url, entry.url));
    if (twin === undefined) entries.push(entry);
    else if (JSON.stringify({ ...twin, url: entry.url }) !== JSON.stringify(entry)) {
      refuse(list, key, "This URL is listed twice, with different headers or trust. Keep one.");
    }
  }
  return entries;
}
