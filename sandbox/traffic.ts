import {
  encodeAbiParameters,
  encodeFunctionData,
  erc20Abi,
  keccak256,
  numberToHex,
  parseAbi,
  stringToBytes,
} from "viem";
import type { Hex } from "@/lib/ntt/address";
import { managerAbi } from "@/lib/platforms/evm/abi";
import type { EvmSandboxChain } from "./evm";
import { signPublished } from "./evm/guardian";
import { createRelay, keepRelaying } from "./evm/relay";
import { SANDBOX_LIMIT } from "./files";
import type { Sandbox } from "./index";
import { multisigSigners, sandboxSigner } from "./signers";
import type { SolanaSandboxChain } from "./solana";
import { seedInboxItem, seedOutboxItem } from "./solana/transfer-items";

/** Sends all the traffic. No wallet in the demo has this key, so none races it for a nonce. */
export const traveller = sandboxSigner("Traveller");

const HOUR = 3_600;
const DAY = 24 * HOUR;
const FUNDS = { tokens: 100_000n, gas: 10n ** 21n };
/** In whole tokens. Each goes out from the locking chain, then comes back, so no limit is ever spent. */
const ROUND_TRIPS = [40n, 125n, 15n, 260n, 75n];

const tokens = ({ decimals }: { decimals: number }, whole: bigint): bigint => whole * 10n ** BigInt(decimals);

/** Rewrites a queue entry as a day old, so that the demo has something to release. Moving the clock would age all else. */
async function backdate({ client, manager }: EvmSandboxChain, sequence: bigint): Promise<void> {
  const queue = BigInt(keccak256(stringToBytes("ntt.outboundQueue"))) - 1n;
  const entry = keccak256(encodeAbiParameters([{ type: "uint64" }, { type: "uint256" }], [sequence, queue]));
  // The entry's third word holds a 72-bit amount, then the time.
  const slot = numberToHex(BigInt(entry) + 2n, { size: 32 });
  const word = BigInt((await client.getStorageAt({ address: manager, slot })) ?? 0);
  await client.setStorageAt({
    address: manager,
    index: slot,
    value: numberToHex(word - (BigInt(DAY) << 72n), { size: 32 }),
  });
}

async function queueOne(hub: EvmSandboxChain, to: EvmSandboxChain): Promise<void> {
  const abi = parseAbi(["function nextMessageSequence() view returns (uint64)"]);
  const sequence = await hub.client.readContract({ address: hub.manager, abi, functionName: "nextMessageSequence" });
  await hub.transfer({ from: traveller, amount: tokens(hub, SANDBOX_LIMIT + 2_500n), to: to.chain, queue: true });
  await backdate(hub, sequence);
}

/** One item held on its way in, and one on its way out. Real tokens are locked for both, so the supply stays backed. */
async function seedSolana(hub: EvmSandboxChain, solana: SolanaSandboxChain): Promise<void> {
  const now = Math.floor(Date.now() / 1000);
  const lock = async (whole: bigint): Promise<Hex> => {
    const receipt = await hub.transfer({ from: traveller, amount: tokens(hub, whole), to: solana.chain });
    return (await signPublished(hub, receipt))[0] ?? "0x";
  };
  await seedInboxItem(solana, { vaa: await lock(800n), releaseAt: null });
  await seedOutboxItem(solana, {
    label: "demo",
    amount: { units: 800n * 10n ** 8n, decimals: 8 },
    sender: traveller.solana.address,
    to: hub,
    recipient: traveller.evm.address,
    releaseAt: now + 17 * HOUR,
  });
  await seedInboxItem(solana, { vaa: await lock(1_200n), releaseAt: now + 5 * HOUR });
}

export interface TrafficOptions {
  /** How often the guardian relays, and how many of its passes go by between two transfers. */
  passMs?: number;
  passesPerTransfer?: number;
}

/** Gives a sandbox held transfers to look at, then keeps small ones going between its first two EVM chains. */
export async function startTraffic(
  { evm, solana }: Sandbox,
  { passMs, passesPerTransfer = 10 }: TrafficOptions = {},
): Promise<{ stop(): Promise<void> }> {
  const [hub, spoke] = evm;
  if (hub === undefined) throw new Error("Traffic needs an EVM chain.");
  const relay = await createRelay(evm);
  const { address } = traveller.evm;
  await Promise.all(evm.map(({ client }) => client.setBalance({ address, value: FUNDS.gas })));
  const data = encodeFunctionData({
    abi: erc20Abi,
    functionName: "transfer",
    args: [address, tokens(hub, FUNDS.tokens)],
  });
  await hub.send({ from: multisigSigners[2], to: hub.token, data });

  let trips = 0;
  async function travel(): Promise<void> {
    if (hub === undefined || spoke === undefined || relay.waiting() > 0) return;
    const whole = ROUND_TRIPS[Math.floor(trips / 2) % ROUND_TRIPS.length] ?? 1n;
    const [from, to] = trips % 2 === 0 ? [hub, spoke] : [spoke, hub];
    if (await from.client.readContract({ address: from.manager, abi: managerAbi, functionName: "isPaused" })) return;
    trips += 1;
    await from.transfer({ from: traveller, amount: tokens(from, whole), to: to.chain });
  }

  if (solana) await seedSolana(hub, solana);
  if (spoke) await queueOne(hub, spoke);
  await travel();
  await relay.pass();

  return keepRelaying(relay, {
    passMs,
    afterPass: async (pass) => (pass % passesPerTransfer === 0 ? travel() : undefined),
  });
}
