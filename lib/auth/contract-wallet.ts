import { encodeFunctionData, hashMessage, parseAbi } from "viem/utils";
import type { Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { askCompared } from "@/lib/platforms/compared";
import { isVerdict, type Connection } from "@/lib/rpc/connection";

const abi = parseAbi(["function isValidSignature(bytes32 hash, bytes signature) view returns (bytes4)"]);

/** The whole word is compared: the magic value is also the selector, so a contract that echoes its input starts with it. */
const VALID = "0x1626ba7e".padEnd(66, "0");

/** Asks a deployed contract wallet, by ERC-1271, whether it signed `message`. */
export async function signedByContract(
  connection: Connection,
  { address, message, signature }: { address: Hex; message: string; signature: Hex },
): Promise<boolean> {
  const data = encodeFunctionData({ abi, args: [hashMessage(message), signature] });
  const ask = ({ rpc }: Connection): Promise<boolean> =>
    rpc.request<Hex>("eth_call", [{ to: address, data }, "latest"]).then(
      (result) => result.startsWith(VALID),
      (error: unknown) => (isVerdict(error) ? false : Promise.reject(error)),
    );
  try {
    return (await askCompared(connection, ask)).value;
  } catch {
    throw new UserError(
      `${connection.chain} cannot be reached to check that wallet's signature. Try again.`,
      "unavailable",
    );
  }
}
