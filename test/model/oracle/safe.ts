import { concat, decodeFunctionData, encodeFunctionData, getAddress, hashTypedData, toEventSelector } from "viem";
import type { Hex } from "viem";
import type { SafePayload } from "@/lib/owners/payload";
import type { Leg } from "@/lib/proposals/types";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { deployer } from "@/sandbox/signers";
import { managerCall, readManager } from "../../support/evm";
import type { Oracle, Settings, Transaction } from "./oracle";

const SOLANA = 1;
const THRESHOLD = 2;
const EXECUTED = toEventSelector("ExecutionSuccess(bytes32,uint256)");
const { abi: safeAbi } = safeArtifact("1.3.0", "singleton");
const SafeTx = (safeAbi as any[])
  .find(({ name }) => name === "getTransactionHash")
  .inputs.map(({ name, type }: any) => ({ name: name.replace("_", ""), type }));

function hashOf({ address, chainId, transaction }: SafePayload): Hex {
  const domain = { chainId, verifyingContract: address as Hex };
  return hashTypedData({ domain, types: { SafeTx }, primaryType: "SafeTx", message: { ...transaction } });
}

/** A limit is stored as its amount, and then one byte of decimals. */
const untrimmed = ({ limit }: { limit: bigint }) => Number(limit >> 8n) / 10 ** Number(limit & 0xffn);

/** `armedNonces` are those of the pauser Safe for which two signers have signed a pause. */
export async function safeOracle(evm: EvmSandboxChain, armedNonces: Set<number>): Promise<Oracle> {
  const { client, ownerSafe, pauserSafe, manager } = evm;
  const unit = 10n ** BigInt(evm.decimals);
  const nonceOf = async (address: Hex) =>
    Number(await client.readContract({ address, abi: safeAbi, functionName: "nonce" }));
  const history: Transaction[] = [];
  /** For each Safe, the transaction that used each nonce. */
  const used: Record<string, Transaction[]> = {
    [ownerSafe]: new Array(await nonceOf(ownerSafe)),
    [pauserSafe]: new Array(await nonceOf(pauserSafe)),
  };
  let block = await client.getBlockNumber();

  /** Setting a limit emits no event, so the calls are taken from a trace. */
  async function setsOf(hash: Hex): Promise<Partial<Settings>> {
    const traces: any[] = await client.request({ method: "trace_transaction", params: [hash] } as any);
    const sets: Partial<Settings> = {};
    for (const { action, error } of traces) {
      if (error || action.callType !== "call" || getAddress(action.to) !== manager) continue;
      const { functionName, args } = decodeFunctionData({ abi: evm.abis.manager, data: action.input });
      if (functionName === "setOutboundLimit") sets.outbound = Number((args![0] as bigint) / unit);
      else if (functionName === "setInboundLimit") sets.inbound = Number((args![0] as bigint) / unit);
      else if (/^(un)?pause$/.test(functionName)) sets.paused = functionName === "pause";
      else throw new Error(`${hash} called ${functionName}, which no step asks for.`);
    }
    return sets;
  }

  async function record(hash: Hex) {
    const { status, from, logs, blockNumber } = await client.getTransactionReceipt({ hash });
    if (status !== "success") return;
    const event = logs.find(({ topics }) => topics[0] === EXECUTED);
    const transaction = {
      ...{ id: hash, block: Number(blockNumber), sender: getAddress(from), votes: [] },
      sets: await setsOf(hash),
      executes: event?.data.slice(0, 66) ?? null,
    };
    history.push(transaction);
    if (event) used[getAddress(event.address)]!.push(transaction);
  }

  return {
    chain: evm.chain,
    history,
    async read() {
      for (const head = await client.getBlockNumber(); block < head;) {
        for (const hash of (await client.getBlock({ blockNumber: ++block })).transactions) await record(hash);
      }
      const [paused, outbound, inbound] = await Promise.all([
        readManager(evm, "isPaused"),
        readManager(evm, "getOutboundLimitParams").then(untrimmed),
        readManager(evm, "getInboundLimitParams", SOLANA).then(untrimmed),
      ]);
      return { paused, outbound, inbound };
    },

    async standingOf({ payload, signatures }: Leg) {
      const key = hashOf(payload as SafePayload);
      const { nonce } = (payload as SafePayload).transaction;
      const executions = used[payload.address]!;
      const taker = executions[nonce];
      if (taker) return { key, phase: taker.executes === key ? "executed" : "superseded", endedBy: taker.id };
      if (signatures.length < THRESHOLD) return { key, phase: "voting" };
      return { key, phase: nonce === executions.length ? "executable" : "queued" };
    },

    isArmed: async () => armedNonces.has(used[pauserSafe]!.length),
    hasStandingUnpause: async () => false,

    change: ({ paused, outbound, inbound }) =>
      evm.execSafe(ownerSafe, [
        ...(paused === undefined ? [] : [managerCall(evm, paused ? "pause" : "unpause")]),
        ...(outbound === undefined ? [] : [managerCall(evm, "setOutboundLimit", BigInt(outbound) * unit)]),
        ...(inbound === undefined ? [] : [managerCall(evm, "setInboundLimit", BigInt(inbound) * unit, SOLANA)]),
      ]),

    execute({ payload, signatures }) {
      const { address, transaction } = payload as SafePayload;
      const sorted = signatures.toSorted((a, b) => (BigInt(a.signer) < BigInt(b.signer) ? -1 : 1));
      const fields = SafeTx.slice(0, -1).map(({ name }: any) => (transaction as any)[name]);
      const args = [...fields, concat(sorted.map(({ data }) => data))];
      const data = encodeFunctionData({ abi: safeAbi, functionName: "execTransaction", args });
      return evm.send({ from: deployer, to: address as Hex, data });
    },

    sendArmedPause: () => evm.execSafe(pauserSafe, [managerCall(evm, "pause")]),
  };
}
