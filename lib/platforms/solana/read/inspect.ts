import { sha256 } from "@noble/hashes/sha2";
import type { Address, Hex } from "@/lib/ntt/address";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import type { Inspection } from "@/lib/platforms/platform";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { isAddress, toHex } from "../bytes";
import { getAccounts } from "../client";
import { readController } from "./controllers";
import { createLoader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";

/** Without trailing zeros, as `solana-verify` has it: a buffer and the roomier account that it is deployed to agree. */
function codeHashOf(code: Uint8Array): Hex | null {
  const length = code.findLastIndex((byte) => byte !== 0) + 1;
  return length === 0 ? null : toHex(sha256(code.subarray(0, length)));
}

export async function inspect(
  connection: Connection,
  { address, desired }: { address: Address; desired: DesiredChain },
): Promise<Inspection> {
  if (!isAddress(address)) throw new UserError(`"${address}" is not a Solana address.`);
  const multisigs = desired.multisigs ?? [];
  const loader = createLoader(connection);
  loader.guess(multisigs);
  const [{ accounts }, controller] = await Promise.all([
    getAccounts(connection, [address, pda.programData(address)]),
    readController(loader, { address, multisigs, search: true }),
  ]);
  const [account, programData] = accounts;
  const own = parseLoaderAccount(account);
  const buffer = own?.deployedSlot === null ? own : null;
  // A program of the older loaders keeps its code in its own account.
  const code = account?.executable ? (parseLoaderAccount(programData)?.code ?? account.data) : buffer?.code;
  return {
    controller,
    codeHash: code ? codeHashOf(code) : null,
    transceiver: account?.executable ? { manager: null, owner: null } : null,
    bufferAuthority: buffer?.authority ?? null,
  };
}
