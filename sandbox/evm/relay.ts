import { setTimeout as sleep } from "node:timers/promises";
import { encodeFunctionData, getAddress, parseAbi, parseAbiItem, zeroHash, type Log } from "viem";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { axelarNameOf } from "@/lib/ntt/axelar";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { queueAbi, receiverAbi } from "@/lib/platforms/evm/transfers/abi";
import { sandboxSigner } from "../signers";
import { signPublished } from "./guardian";
import type { EvmSandboxChain } from "./index";

/** An account of its own, so that the relay never races a signer's wallet for a nonce. */
export const relayer = sandboxSigner("Relayer");
const GAS_MONEY = 10n ** 21n;

const contractCall = parseAbiItem("event ContractCall(string chain, string to, bytes payload)");
const abi = parseAbi([
  "function getTransceivers() view returns (address[])",
  "function execute(bytes32 commandId, string sourceChain, string sourceAddress, bytes payload)",
]);

export interface Relay {
  /** Signs what has been published since the last pass, and delivers all that the destinations take now. */
  pass(): Promise<void>;
  /** How many signed messages their destination has refused so far, as a paused one does. */
  waiting(): number;
}

/** One transceiver's message, as the call that delivers it. */
interface Message {
  target: EvmSandboxChain;
  data: Hex;
  /** Axelar's names its transceiver. A VAA goes to whichever takes it. */
  to?: Hex;
  digest?: Hex;
}

const axelarName = ({ chain }: EvmSandboxChain): string => axelarNameOf("Testnet", { chain }) ?? chain;

/** Whether a message needs nothing more. */
async function deliver({ target: { client, manager, send }, data, to, digest }: Message): Promise<boolean> {
  const onManager = { address: manager, abi: [...abi, ...queueAbi] };
  if (digest && (await client.readContract({ ...onManager, functionName: "isMessageExecuted", args: [digest] }))) {
    return true;
  }
  let taken = false;
  for (const transceiver of to ? [to] : await client.readContract({ ...onManager, functionName: "getTransceivers" })) {
    // Simulate first, so that a paused manager does not fill the chain with failed transactions.
    if (!(await client.call({ account: relayer.evm.address, to: transceiver, data }).catch(() => null))) continue;
    await send({ from: relayer, to: transceiver, data });
    taken = true;
  }
  return taken;
}

/** The local guardian, and Axelar's validators, as a relayer between EVM chains. It carries what is sent from now on. */
export async function createRelay(chains: EvmSandboxChain[]): Promise<Relay> {
  const read = new Map<EvmSandboxChain, bigint>();
  const undelivered = new Set<Message>();
  for (const chain of chains) {
    await chain.client.setBalance({ address: relayer.evm.address, value: GAS_MONEY });
    read.set(chain, await chain.client.getBlockNumber());
  }

  function byWormhole(vaa: Hex): Message[] {
    try {
      const { to, destinationManager, digest } = parseVaa(vaa).message;
      const data = encodeFunctionData({ abi: receiverAbi, functionName: "receiveMessage", args: [vaa] });
      return chains
        .filter(({ chain, manager }) => chain === to && toUniversal(manager) === destinationManager)
        .map((target) => ({ target, data, digest }));
    } catch {
      // Registering a peer publishes a message too.
      return [];
    }
  }

  function byAxelar(source: EvmSandboxChain, log: Log<bigint, number, false, typeof contractCall, true>): Message[] {
    const { chain, to, payload } = log.args;
    const args = [zeroHash, axelarName(source), getAddress(log.address), payload] as const;
    const data = encodeFunctionData({ abi, functionName: "execute", args });
    return chains.filter((target) => axelarName(target) === chain).map((target) => ({ target, data, to: to as Hex }));
  }

  async function observe(source: EvmSandboxChain, seen: bigint): Promise<void> {
    const { client, coreBridge } = source;
    const range = { fromBlock: seen + 1n, toBlock: await client.getBlockNumber() };
    if (range.toBlock > seen) {
      const [published, called] = await Promise.all([
        client.getLogs({ address: coreBridge, ...range }),
        client.getLogs({ event: contractCall, strict: true, ...range }),
      ]);
      const vaas = await Promise.all(published.map((log) => signPublished(source, { ...log, logs: [log] })));
      const messages = [...vaas.flat().flatMap(byWormhole), ...called.flatMap((log) => byAxelar(source, log))];
      for (const message of messages) undelivered.add(message);
    }
    read.set(source, range.toBlock);
  }

  return {
    async pass() {
      for (const [source, seen] of read) await observe(source, seen);
      for (const message of undelivered) if (await deliver(message).catch(() => false)) undelivered.delete(message);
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
