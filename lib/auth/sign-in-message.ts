import type { PlatformName } from "@/lib/ntt/chains";
import { keysOf } from "@/lib/platforms";
import type { SignInFields } from "@/lib/signers/signer";

const STATEMENT = "Sign in to NTT Console. This sends no transaction and approves nothing.";

interface SignInOptions extends Omit<SignInFields, "domain" | "statement" | "uri" | "version"> {
  origin: string;
  platform: PlatformName;
}

/** The text that a wallet signs to sign in. The server issues it, and `ntt-console sign` signs no other. */
export async function signInMessage({ origin, platform, ...fields }: SignInOptions): Promise<string> {
  const site = { domain: new URL(origin).host, statement: STATEMENT, uri: origin, version: "1" } as const;
  return (await keysOf(platform)).signInMessage({ ...site, ...fields });
}

/** One of a message's labelled lines, such as `Nonce`. Empty if it has none. */
export function fieldOf(message: string, name: string): string {
  return new RegExp(`^${name}: (.*)$`, "m").exec(message)?.[1] ?? "";
}
