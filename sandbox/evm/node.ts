import {
  createTestClient,
  encodeDeployData,
  encodeFunctionData,
  formatTransactionReceipt,
  getAddress,
  http,
  numberToHex,
  publicActions,
  type PublicActions,
  type RpcTransactionReceipt,
  type TestClient,
  type TransactionReceipt,
} from "viem";
import { signTransaction } from "viem/accounts";
import type { Hex } from "@/lib/ntt/address";
import { deployer } from "../signers";
import type { SandboxSigner } from "../types";
import type { Artifact } from "./artifacts";

export interface SandboxCall {
  to: Hex;
  data?: Hex;
  value?: bigint;
}

/** One anvil node. Whatever sends waits until it is mined, and throws with the revert data if it fails. */
export interface EvmNode {
  chainId: number;
  /** viem's public and test actions. */
  client: TestClient<"anvil"> & PublicActions;
  send(options: SandboxCall & { from: SandboxSigner }): Promise<TransactionReceipt>;
  /** Impersonates any address. Gas is lent to it, so its balance moves by the call's value alone. */
  sendAs(address: string, call: SandboxCall): Promise<TransactionReceipt>;
  /** Deploys as the deployer. */
  deploy(artifact: Artifact, args?: readonly unknown[]): Promise<Hex>;
  snapshot(): Promise<Hex>;
  /** Returns to a snapshot, by default the latest. It can be returned to again. */
  revert(snapshot?: Hex): Promise<void>;
  /** Moves the clock on, and mines a block at the new time. */
  increaseTime(seconds: number): Promise<void>;
}

// Fixed, since estimating runs each transaction many times over.
const GAS = 12_000_000n;
const GAS_PRICE = 2_000_000_000n;

/** A call to a function of an artifact. */
export function callTo(to: Hex, { abi }: Artifact, functionName: string, args: readonly unknown[] = []): SandboxCall {
  return { to, data: encodeFunctionData({ abi, functionName, args }) };
}

export function connectNode({ rpcUrl, chainId }: { rpcUrl: string; chainId: number }): EvmNode {
  const transport = http(rpcUrl, { retryCount: 0, timeout: 120_000 });
  const client = createTestClient({ mode: "anvil", transport, pollingInterval: 20, cacheTime: 0 }).extend(
    publicActions,
  );
  const request = client.request as <T>(request: { method: string; params: unknown[] }) => Promise<T>;
  /** anvil forgets a snapshot once it is used, so each id that we gave out maps to its latest retake. */
  const snapshots = new Map<Hex, Hex>();
  let lastSend: Promise<unknown> = Promise.resolve();

  /** One transaction at a time, so that callers never race for a nonce. */
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = lastSend.then(work);
    lastSend = result.catch(() => undefined);
    return result;
  }

  async function succeeded(
    from: Hex,
    call: Partial<SandboxCall>,
    mined: TransactionReceipt,
  ): Promise<TransactionReceipt> {
    if (mined.status === "success") return mined;
    const reason = await client.call({ account: from, to: call.to, data: call.data, value: call.value }).then(
      () => "no reason given",
      (error: { details?: string }) => error.details,
    );
    throw new Error(`The transaction from ${from} to ${call.to ?? "a new contract"} reverted: ${reason}`);
  }

  async function mine(method: string, transaction: unknown): Promise<TransactionReceipt> {
    return formatTransactionReceipt(await request<RpcTransactionReceipt>({ method, params: [transaction] }));
  }

  function send(options: Partial<SandboxCall> & { from: SandboxSigner }): Promise<TransactionReceipt> {
    const { from, to, data, value } = options;
    return inTurn(async () => {
      const { address, privateKey } = from.evm;
      const nonce = await client.getTransactionCount({ address, blockTag: "pending" });
      const transaction = { chainId, nonce, to, data, value, gas: GAS, gasPrice: GAS_PRICE };
      const signed = await signTransaction({ privateKey, transaction });
      return succeeded(address, { to, data, value }, await mine("eth_sendRawTransactionSync", signed));
    });
  }

  function sendAs(from: string, call: SandboxCall): Promise<TransactionReceipt> {
    const address = getAddress(from);
    const { to, data } = call;
    const addToBalance = async (amount: bigint): Promise<void> =>
      client.setBalance({ address, value: (await client.getBalance({ address })) + amount });
    return inTurn(async () => {
      await Promise.all([client.impersonateAccount({ address }), addToBalance(GAS * GAS_PRICE)]);
      const [value, gas, gasPrice] = [call.value ?? 0n, GAS, GAS_PRICE].map((amount) => numberToHex(amount));
      let gasUsed = 0n;
      try {
        const mined = await mine("eth_sendTransactionSync", { from, to, data, value, gas, gasPrice });
        gasUsed = mined.gasUsed;
        return await succeeded(address, call, mined);
      } finally {
        await Promise.all([client.stopImpersonatingAccount({ address }), addToBalance((gasUsed - GAS) * GAS_PRICE)]);
      }
    });
  }

  return {
    chainId,
    client,
    send,
    sendAs,
    async deploy({ abi, bytecode }, args = []) {
      const { contractAddress } = await send({ from: deployer, data: encodeDeployData({ abi, bytecode, args }) });
      return getAddress(contractAddress ?? "");
    },
    async snapshot() {
      const id = await client.snapshot();
      snapshots.set(id, id);
      return id;
    },
    async revert(snapshot = [...snapshots.keys()].at(-1)) {
      const id = snapshot && snapshots.get(snapshot);
      if (!snapshot || !id || !(await request<boolean>({ method: "evm_revert", params: [id] }))) {
        throw new Error("There is no such snapshot to return to.");
      }
      for (const later of snapshots.keys()) if (BigInt(later) > BigInt(snapshot)) snapshots.delete(later);
      snapshots.set(snapshot, await client.snapshot());
    },
    async increaseTime(seconds) {
      await client.increaseTime({ seconds });
      await client.mine({ blocks: 1 });
    },
  };
}
