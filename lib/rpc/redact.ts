import { unescape } from "node:querystring";
import type { Endpoint } from "./endpoint";

/** Shorter parts of a URL, such as "v2", are too short to be an API key. */
const SHORTEST_KEY = 6;

function secretsOf(url: string): string[] {
  if (!URL.canParse(url)) return [url];
  const { host, hostname, username, password, pathname, search } = new URL(url);
  const parts = [...hostname.split(".").slice(0, -2), ...pathname.split("/"), ...search.split(/[?&=]/)];
  const basic = username || password ? Buffer.from(unescape(`${username}:${password}`)).toString("base64") : "";
  return [host, hostname, username, password, basic, ...parts.filter(({ length }) => length >= SHORTEST_KEY)]
    .flatMap((secret) => [secret, unescape(secret)])
    .filter((secret) => secret !== "");
}

/** A copy of a provider's JSON without any URL, or any part of the endpoint's URL or headers that could be a key. */
export function redact<T>(value: T, { url, httpHeaders = {} }: Pick<Endpoint, "url" | "httpHeaders">): T {
  const words = Object.values(httpHeaders).flatMap((header) => header.split(/[\s;,=]+/));
  const patterns = [...secretsOf(url), ...words.filter(({ length }) => length >= SHORTEST_KEY)]
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/[^\w]/g, "\\$&");
      // A short password must not be found inside a word, or inside revert data.
      return secret.length < SHORTEST_KEY ? `(?<!\\w)${literal}(?!\\w)` : literal;
    });
  const pattern = new RegExp(["(?:https?|wss?)://\\S+", ...patterns].join("|"), "gi");
  return JSON.parse(JSON.stringify(value), (_key, item: unknown) =>
    typeof item === "string" ? item.replace(pattern, "[hidden]") : item,
  ) as T;
}
