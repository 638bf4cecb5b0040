import { requirePlatform } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { keysOf } from "@/lib/platforms";
import { askCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";
import type { SignedClaim } from "@/lib/signers/signer";

/** Asks a deployed contract wallet whether it signed the message. */
export async function signedByContract(connection: Connection, claim: SignedClaim): Promise<boolean> {
  const { signedByContract: ask } = await keysOf(requirePlatform(connection.chain));
  if (ask === null) return false;
  try {
    return (await askCompared(connection, (each) => ask(each, claim))).value;
  } catch {
    throw new UserError(
      `${connection.chain} cannot be reached to check that wallet's signature. Try again.`,
      "unavailable",
    );
  }
}
