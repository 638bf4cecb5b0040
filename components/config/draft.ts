import { rescale } from "@/lib/ntt/amount";
import type { Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { editDeployment, parseDeployment, parseLimit, type Edit } from "@/lib/ntt/file";
import { formatFileLimit } from "@/lib/ntt/file/limit";
import { limitFault } from "@/lib/ntt/limits";
import { isUserError, type Problem } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";

/** The decimals of each chain's token, where it has been read. */
export type Decimals = Partial<Record<Chain, number>>;

/** What has been typed into the form's fields, by each field's dotted path in the file. */
export type Typed = Record<string, string>;

export interface Checked {
  deployment: Deployment | null;
  problems: Problem[];
}

/** A form takes tokens, so a limit gets its dot. One that cannot be read stays as typed, for the file's rules to refuse. */
function limitText(typed: string, decimals: number | undefined): string {
  try {
    const amount = parseLimit(typed);
    return formatFileLimit(rescale(amount, decimals ?? Math.max(1, amount.decimals)) ?? amount);
  } catch {
    return typed;
  }
}

function editOf(key: string, typed: string, decimals: Decimals): Edit {
  const path = key.split(".");
  const text = typed.trim();
  // "none" asks for no further transceivers, whereas an empty field leaves them unmanaged.
  if (path[0] === "console" && text.toLowerCase() === "none") return { path, value: [] };
  if (text === "") return { path, value: undefined };
  if (path[0] === "console") return { path, value: text.split(/[\s,]+/).filter(Boolean) };
  if (path[2] === "limits") return { path, value: limitText(text, decimals[path[1] as Chain]) };
  if (path[2] === "paused") return { path, value: text === "true" };
  return { path, value: path[3] === "threshold" && /^\d{1,3}$/.test(text) ? Number(text) : text };
}

/** The file with the form's fields written into it. */
export function withTyped(text: string, typed: Typed, decimals: Decimals): string {
  const edits = Object.entries(typed).map(([key, value]) => editOf(key, value, decimals));
  return edits.length === 0 ? text : editDeployment(text, edits);
}

function limitProblems({ chains }: Deployment, known: Decimals): Problem[] {
  return chains.flatMap(({ chain, outbound, inbound = {} }) => {
    const decimals = known[chain];
    const limits = [
      ["outbound", outbound] as const,
      ...entriesOf(inbound).map(([peer, limit]) => [`inbound.${peer}`, limit] as const),
    ];
    return limits.flatMap(([key, limit]) => {
      const message = limit && decimals !== undefined && limitFault(chain, limit, decimals);
      return message ? [{ path: `chains.${chain}.limits.${key}`, message }] : [];
    });
  });
}

/** Validates a file as the server will, and its limits against what each token can store. */
export function checkText(text: string, decimals: Decimals = {}): Checked {
  try {
    const deployment = parseDeployment(text);
    return { deployment, problems: limitProblems(deployment, decimals) };
  } catch (error) {
    if (!isUserError(error)) throw error;
    return { deployment: null, problems: error.problems };
  }
}

/** Whether text for a deployment file has a URL or headers that `saved` lacks, as an `overrides.json` in its place would. */
export function mayHoldKey(text: string, saved = ""): boolean {
  return (text.match(/:\/\/[^\s"\\]*|httpHeaders/gi) ?? []).some((found) => !saved.includes(found));
}
