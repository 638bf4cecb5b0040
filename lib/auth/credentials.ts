import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { tokenCaller } from "./api-tokens";
import type { Caller, Credentials } from "./caller";
import { sessionCaller } from "./sessions";

/** Looks up the caller that these credentials belong to. */
export async function callerOf(db: Db, { type, secret }: Credentials): Promise<Caller | null> {
  if (type === "session") return sessionCaller(db, secret);
  const caller = await tokenCaller(db, secret);
  if (caller !== null) return caller;
  throw new UserError("That API token is unknown or was revoked. Ask an admin for a new one.", "unauthenticated");
}
