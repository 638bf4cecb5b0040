import type { AlertChannel } from "@/lib/db/generated/client";
import { UserError } from "@/lib/ntt/problem";
import { seal, unseal } from "@/lib/runtime/secrets";
import type { Cause } from "./alert";
import { causesFor, kindOf } from "./kinds";
import type { Target } from "./kinds/kind";

/** Checks a channel's causes and its kind's fields, and names every one that is wrong. Without causes it gets all. */
export function parseChannel(
  kind: string,
  { causes = causesFor(kind), fields }: { causes?: Cause[]; fields: object },
): { causes: Cause[]; target: Target } {
  const { schema, label } = kindOf(kind);
  const { data, error } = schema.safeParse(fields);
  const problems = (error?.issues ?? []).map(({ path, message }) => ({ path: path.join("."), message }));
  const unfit = causes.filter((cause) => !causesFor(kind).includes(cause));
  if (unfit.length > 0) {
    const message = `${label} is for what needs someone now. Send ${unfit.join(" and ")} to another channel.`;
    problems.push({ path: "causes", message });
  }
  if (data === undefined || problems.length > 0) throw new UserError(problems);
  return { causes, target: data };
}

/** A URL alone is stored bare, as it always was, and anything more as JSON. */
export const sealTarget = (target: Target): string =>
  seal(Object.keys(target).length === 1 ? target.url : JSON.stringify(target));

export function openTarget({ sealedUrl, sealedSecret }: Pick<AlertChannel, "sealedUrl" | "sealedSecret">): Target {
  const text = unseal(sealedUrl);
  const target: Target = text.startsWith("{") ? JSON.parse(text) : { url: text };
  return sealedSecret === null ? target : { ...target, secret: unseal(sealedSecret) };
}

/** Nothing for a channel that was sealed under another key, which must not stop it being listed or given anew. */
function storedFields(channel: AlertChannel): Record<string, unknown> {
  try {
    return openTarget(channel);
  } catch {
    return {};
  }
}

/** The fields that are no secret. */
export function shownFields(channel: AlertChannel): Record<string, unknown> {
  const { form } = kindOf(channel.kind);
  return Object.fromEntries(Object.entries(storedFields(channel)).filter(([name]) => form[name]?.shown));
}

/** A channel's fields, with some replaced. A new URL keeps no secret, which would be given away to whoever serves it. */
export function changedFields(channel: AlertChannel, given: Record<string, unknown>): object {
  return { ...("url" in given ? shownFields(channel) : storedFields(channel)), ...given };
}
