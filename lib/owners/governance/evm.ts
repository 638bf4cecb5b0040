import {
  concat,
  decodeAbiParameters,
  encodeFunctionData,
  isHash,
  keccak256,
  numberToHex,
  parseAbi,
  parseAbiParameters,
  stringToBytes,
  type RpcTransaction,
  type RpcTransactionReceipt,
} from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import { printable } from "@/lib/ntt/file/text";
import { toHex } from "@/lib/ntt/hex";
import { vaaProblem } from "@/lib/ntt/vaa";
import { evmClient } from "@/lib/platforms/evm/client";
import { refuseRevert } from "@/lib/platforms/evm/errors";
import { evmTransactions } from "@/lib/platforms/evm/tx";
import type { Connection } from "@/lib/rpc/connection";
import type { Progress } from "../progress";
import { coreOf, type Runner, type Signed } from "./runner";
import { performCall, performedVaa } from "./wrapper";

const core = /* @__PURE__ */ parseAbi([
  "function getCurrentGuardianSetIndex() view returns (uint32)",
  "function parseAndVerifyVM(bytes encodedVM) view",
]);

/** The contract has no getter and no event for the VAAs that it has used, only this mapping in its storage. */
const CONSUMED = numberToHex(BigInt(keccak256(stringToBytes("governance.consumedGovernanceActions"))) - 1n, {
  size: 32,
});

async function executionBy(
  { rpc }: Connection,
  { payload, vaa }: Signed,
  id: string,
): Promise<Progress["transaction"]> {
  if (!isHash(id)) return null;
  const [sent, receipt] = await Promise.all([
    rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [id]),
    rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]),
  ]);
  if (receipt?.status !== "0x1" || sent?.to?.toLowerCase() !== payload.address.toLowerCase()) return null;
  const isSame = performedVaa(sent.input)?.endsWith(toHex(vaa.body).slice(2));
  return isSame ? { id, sender: checksumAddress(sent.from) } : null;
}

export const evmRunner: Runner = {
  guardianSet: (connection) =>
    evmClient(connection).readContract({
      address: coreOf(connection) as Hex,
      abi: core,
      functionName: "getCurrentGuardianSetIndex",
    }),

  async verify(connection, { hex }) {
    const refusal = `The Wormhole core on ${connection.chain} does not take this VAA's signatures.`;
    const data = encodeFunctionData({ abi: core, functionName: "parseAndVerifyVM", args: [hex] });
    const answer = await evmClient(connection)
      .call({ to: coreOf(connection) as Hex, data })
      .catch((error: unknown) => refuseRevert(error, refusal));
    // The first word only points at the parsed VAA.
    const [, valid, reason] = decodeAbiParameters(parseAbiParameters("uint256,bool,string"), answer.data ?? "0x");
    if (!valid) throw vaaProblem(`${refusal} It says: ${printable(reason)}.`);
  },

  async use(connection, signed, sent) {
    const slot = keccak256(concat([keccak256(signed.vaa.hash), CONSUMED]));
    const used = await connection.rpc.request<Hex>("eth_getStorageAt", [signed.payload.address, slot, "latest"]);
    if (!/[1-9a-f]/i.test(used)) return null;
    const found = await Promise.all(sent.map((id) => executionBy(connection, signed, id)));
    return { transaction: found.find((transaction) => transaction !== null) ?? null };
  },

  request: (connection, { payload: { address, chainId }, hex }, actor) =>
    evmTransactions.request(connection, { address: actor, chainId, calls: [performCall(address, hex)] }),
};
