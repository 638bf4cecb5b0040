import { Keypair } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { CallGroup, SolanaCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";
import { solanaPlatform } from "@/lib/platforms/solana";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { Connection } from "@/lib/rpc/connection";
import { deployer } from "@/sandbox/signers";
import { keypairOf, startSolanaChain, type SolanaChainOptions } from "@/sandbox/solana";
import { freshConnection } from "./rpc";

export const OWNER = deployer.solana.address;
export const universal = (byte: string) => `0x${"00".repeat(12)}${byte.repeat(20)}` as const;
export const tokens = (whole: number) => ({ units: BigInt(whole) * 10n ** 9n, decimals: 9 });
export const newAddress = () => Keypair.generate().publicKey.toBase58();
export const callsOf = (groups: CallGroup[]) => groups.flatMap(({ calls }) => calls) as SolanaCall[];

/** A change on Solana, as a decoder gives it. */
export const change = (kind: Change["kind"], after: unknown, rest: object = {}) =>
  ({ kind, chain: "Solana", before: null, after, ...rest }) as Change;

/** The three changes that open a route. */
export const route = (peerChain: string, transceiver: Address) => [
  change("manager-peer", { address: universal("aa"), decimals: 18 }, { peerChain }),
  change("inbound-limit", tokens(500), { peerChain }),
  change("transceiver-peer", universal("bb"), { peerChain, transceiver }),
];

export type SolanaRig = Awaited<ReturnType<typeof startSolanaRig>>;

/** A sandbox chain with a route to Sepolia, still owned by the deployer, and the platform pointed at it. */
export async function startSolanaRig(options: SolanaChainOptions = {}) {
  const chain = await startSolanaChain(options);
  const sepolia = { chain: "Sepolia", manager: universal("11"), emitter: universal("22"), decimals: 18 } as const;
  await chain.connect({ peers: [sepolia], outbound: 1000n, inbound: 2000n });
  const start = await chain.snapshot();

  const connectTo = (url: string): Connection => freshConnection(chain, url);
  const connection = connectTo(chain.rpcUrl);
  const desired: DesiredChain = { chain: "Solana", manager: chain.manager, multisigs: [chain.multisig] };
  const read = (more: Partial<DesiredChain> = {}) =>
    solanaPlatform.read(connection, { desired: { ...desired, ...more } });

  /** Sends one call as the deployer, with a throwaway key for a fresh signer. */
  function send(call: SolanaCall) {
    const fresh = Keypair.generate();
    const accounts = call.accounts.map((meta) =>
      meta.address === FRESH_SIGNER ? { ...meta, address: fresh.publicKey.toBase58() } : meta,
    );
    const extra = call.accounts.some(({ address }) => address === FRESH_SIGNER) ? [fresh] : [];
    // Another key pays the fee, so that the deployer's balance shows the cost alone.
    const signers = [payer, keypairOf(deployer), ...extra];
    return chain.send({ instructions: [toInstruction({ ...call, accounts })], signers });
  }
  const payer = Keypair.generate();

  /** Encodes changes, and executes each call as its sender: the deployer or the vault. */
  async function execute(changes: Change[], state?: ChainState) {
    const groups = solanaPlatform.encode(changes, state ?? (await read()));
    await chain.fund(payer.publicKey);
    for (const group of groups) {
      if (group.sender === chain.vault) await chain.execSquads(callsOf([group]).map(toInstruction));
      else for (const call of callsOf([group])) await send(call);
    }
    return groups;
  }

  return { chain, connection, connectTo, desired, read, execute, reset: () => chain.revert(start) };
}

/** A reading on which every kind of change is possible: with a second transceiver, a pending owner and a minter to move. */
export async function openState(rig: SolanaRig, { second, pending }: { second: Address; pending: Address }) {
  const read = await rig.read();
  const minting = { scheme: "mint-authority", managerCanMint: false, minter: OWNER, admin: OWNER } as const;
  const transceivers = [read.transceivers[0]!, { ...read.transceivers[0]!, address: second, emitter: newAddress() }];
  return { ...read, pendingOwner: pending, transceivers, token: { ...read.token, minting } };
}
