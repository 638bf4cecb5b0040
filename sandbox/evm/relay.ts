import { setTimeout as sleep } from "node:timers/promises";
import { encodeFunctionData, keccak256 } from "viem";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { receiverAbi } from "@/lib/platforms/evm/transfers/abi";
import { sandboxSigner } from "../signers";
import { signPublished } from "./guardian";
import type { EvmSandboxChain } from "./index";

/** An account of its own, so that the relay never races a signer's wallet for a nonce. */
const relayer = sandboxSigner("Relayer");
const GAS_MONEY = 10n ** 21n;

export interface Relay {
  /** Signs what has been published since the last pass, and delivers all that the destinations take now. */
  pass(): Promise<void>;
  /** How many signed transfers their destination has refused so far, as a paused one does. */
  waiting(): number;
}

/** The local guardian as a relayer between EVM chains. It carries what is published from now on. */
export async function createRelay(chains: EvmSandboxChain[]): Promise<Relay> {
  const read = new Map<EvmSandboxChain, bigint>();
  const undelivered = new Map<Hex, EvmSandboxChain>();
  for (const chain of chains) {
    await chain.client.setBalance({ address: relayer.evm.address, value: GAS_MONEY });
    read.set(chain, await chain.client.getBlockNumber());
  }

  async function observe(source: EvmSandboxChain, seen: bigint): Promise<void> {
    const toBlock = await source.client.getBlockNumber();
    const logs =
      toBlock > seen ? await source.client.getLogs({ address: source.coreBridge, fromBlock: seen + 1n, toBlock }) : [];
    for (const log of logs) {
      for (const vaa of await signPublished(source, { logs: [log], blockNumber: log.blockNumber })) {
        const target = targetOf(vaa);
        if (target) undelivered.set(vaa, target);
      }
    }
    read.set(source, toBlock);
  }

  function targetOf(vaa: Hex): EvmSandboxChain | undefined {
    try {
      const { to, destinationManager } = parseVaa(vaa).message;
      return chains.find(({ chain, manager }) => chain === to && toUniversal(manager) === destinationManager);
    } catch {
      // Registering a peer publishes a message too.
      return undefined;
    }
  }

  async function deliver(vaa: Hex, { client, transceiver, send }: EvmSandboxChain): Promise<void> {
    const args = [keccak256(parseVaa(vaa).hash)] as const;
    if (!(await client.readContract({ address: transceiver, abi: receiverAbi, functionName: "isVAAConsumed", args }))) {
      const call = {
        to: transceiver,
        data: encodeFunctionData({ abi: receiverAbi, functionName: "receiveMessage", args: [vaa] }),
      };
      // Simulate first, so that a paused manager does not fill the chain with failed transactions.
      await client.call(call);
      await send({ from: relayer, ...call });
    }
    undelivered.delete(vaa);
  }

  return {
    async pass() {
      for (const [source, seen] of read) await observe(source, seen);
      for (const [vaa, target] of undelivered) await deliver(vaa, target).catch(() => undefined);
    },
    waiting: () => undelivered.size,
  };
}

export interface RelayingOptions {
  passMs?: number;
  /** Called after each pass, with its number. */
  afterPass?: (pass: number) => Promise<void>;
}

/** Runs a relay's passes on a timer, until it is stopped. */
export function keepRelaying(
  relay: Relay,
  { passMs = 3_000, afterPass }: RelayingOptions = {},
): { stop(): Promise<void> } {
  const stopper = new AbortController();
  async function run(): Promise<void> {
    for (let pass = 1; await sleep(passMs, true, { signal: stopper.signal }).catch(() => false); pass++) {
      // Whoever plays with the sandbox may lower a limit or stop a chain. The next pass tries again.
      await relay.pass().catch(() => undefined);
      await afterPass?.(pass).catch(() => undefined);
    }
  }
  const running = run();
  return {
    async stop() {
      stopper.abort();
      await running;
    },
  };
}
