import type { z } from "zod";
import { UserError } from "@/lib/ntt/problem";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { HttpRefusal } from "./refusal";

const MAX_BODY_MIB = 4;
const MAX_DEPTH = 64;
/** The most JSON values in a body. Each takes time to parse and check, and 4 MiB can hold two million. */
const MAX_VALUES = 50_000;

async function readText({ body, headers }: Request): Promise<string> {
  const check = (size: number) => {
    if (size > MAX_BODY_MIB * 2 ** 20) throw new HttpRefusal(413, `The request is larger than ${MAX_BODY_MIB} MiB.`);
  };
  check(Number(headers.get("content-length")));
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    check((size += chunk.length));
    chunks.push(chunk);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks));
  } catch {
    throw new UserError("The request is not valid UTF-8.");
  }
}

/** One pass over the text, before anything recursive reads it. */
function checkStructure(text: string): void {
  let depth = 0;
  let values = 0;
  let quoted = false;
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (char === "\\") {
      // PostgreSQL cannot store a NUL character.
      if (text.startsWith("u0000", ++i)) throw new UserError("The request holds a NUL character. Remove it.");
    } else if (char === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (",[{".includes(char ?? " ") && ++values > MAX_VALUES) {
      throw new UserError(`The request holds more than ${MAX_VALUES} values.`);
    } else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_DEPTH) {
      throw new UserError(`The request is nested more than ${MAX_DEPTH} levels deep.`);
    }
  }
}

async function validate(schema: z.ZodType, value: unknown): Promise<unknown> {
  const result = await schema.safeParseAsync(value, {
    error: ({ code, input }) => (code === "invalid_type" && input === undefined ? "This is required." : undefined),
  });
  if (result.success) return result.data;
  const issues = result.error.issues.slice(0, 100);
  throw new UserError(issues.map(({ path, message }) => ({ path: path.join(".") || undefined, message })));
}

export async function readBody(request: Request, schema: z.ZodType): Promise<unknown> {
  const text = await readText(request);
  if (text === "") return validate(schema, {});
  if (!/^application\/json\b/i.test(request.headers.get("content-type") ?? "")) {
    throw new HttpRefusal(415, "Send the request as JSON, with Content-Type: application/json.");
  }
  checkStructure(text);
  let value: unknown;
  try {
    value = fromStoredJson(text);
  } catch {
    throw new UserError("The request is not valid JSON.");
  }
  return validate(schema, value);
}

/** An empty parameter counts as absent, since that is how a form sends an empty field. */
export function readQuery({ searchParams }: URL, schema: z.ZodType): Promise<unknown> {
  return validate(schema, Object.fromEntries([...searchParams].filter(([, value]) => value !== "")));
}
