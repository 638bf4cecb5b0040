import { sha256 } from "@noble/hashes/sha2";
import { base58, hex } from "@scure/base";
import { checksumAddress, toUniversal } from "@/lib/ntt/address";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { Deployment, DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState, Readings, Transceiver } from "@/lib/ntt/state";
import { pda } from "@/lib/platforms/solana/addresses";

const DECIMALS: Partial<Record<Chain, number>> = { Sepolia: 18, BaseSepolia: 6, Solana: 9 };

/** The same address for the same name, spelt as the chain does. */
export function addressOn(chain: Chain, name: string): string {
  const bytes = sha256(`${chain} ${name}`);
  return platformOf(chain) === "solana" ? base58.encode(bytes) : checksumAddress(`0x${hex.encode(bytes.slice(12))}`);
}

export const decimalsOn = (chain: Chain) => DECIMALS[chain] ?? 8;

export function tokensOn(chain: Chain, whole: number | bigint) {
  const decimals = decimalsOn(chain);
  return { units: BigInt(whole) * 10n ** BigInt(decimals), decimals };
}

export const limitOn = (chain: Chain, whole: number) => ({
  limit: tokensOn(chain, whole),
  capacity: tokensOn(chain, whole),
});

export function transceiverOn(chain: Chain, name: string, fields: Partial<Transceiver> = {}): Transceiver {
  const address = addressOn(chain, name);
  const unset = { pauser: null, version: null, implementation: null, relaying: null };
  return { address, emitter: address, type: "other", owner: addressOn(chain, "owner"), peers: {}, ...unset, ...fields };
}

const solanaEmitter = pda.emitter(addressOn("Solana", "manager"));
export const emitterOn = (chain: Chain) => (chain === "Solana" ? solanaEmitter : addressOn(chain, "transceiver"));
export const peerOn = (chain: Chain) => ({
  address: toUniversal(addressOn(chain, "manager")),
  decimals: decimalsOn(chain),
});

function healthyState(chain: Chain, others: Chain[], locks: boolean): ChainState {
  const onSolana = chain === "Solana";
  const [manager, owner] = [addressOn(chain, "manager"), addressOn(chain, "owner")];
  const pauser = onSolana ? null : addressOn(chain, "pauser");
  const byPeer = <T>(value: (peer: Chain) => T) => Object.fromEntries(others.map((peer) => [peer, value(peer)]));
  const owners = ["a", "b", "c"].map((name) => addressOn(chain, name));
  const safe = { kind: "safe", version: "1.4.1", owners, threshold: 2, nonce: 0, modules: [] as string[] } as const;
  const wormhole = transceiverOn(chain, onSolana ? "manager" : "transceiver", {
    type: "wormhole",
    emitter: emitterOn(chain),
    pauser,
    peers: byPeer((peer) => toUniversal(emitterOn(peer))),
  });
  const scheme = onSolana ? "mint-authority" : "set-minter";
  return {
    ...{ network: "Testnet", chain, block: 1, time: 1, manager, owner, pauser, pendingOwner: null },
    version: onSolana ? "3.0.0" : "1.3.1",
    implementation: null,
    program: onSolana ? { deployedSlot: 1, upgradeAuthority: owner } : null,
    mode: locks ? "locking" : "burning",
    paused: false,
    token: {
      ...{ address: addressOn(chain, "token"), decimals: decimalsOn(chain), symbol: "DEMO", program: null },
      supply: tokensOn(chain, locks ? 1_000_000 : 0),
      locked: tokensOn(chain, 0),
      minting: { scheme, managerCanMint: !locks, minter: locks ? owner : manager, admin: owner },
    },
    threshold: 1,
    transceivers: [wormhole],
    peers: byPeer(peerOn),
    outbound: limitOn(chain, 1000),
    inbound: byPeer(() => limitOn(chain, 1000)),
    ...{ rateLimitSeconds: 86_400, messageFee: 0n, rentPerByte: onSolana ? 6960n : 0n },
    controllers: onSolana ? {} : { [owner]: { ...safe, address: owner, balance: 0n, guard: null } },
  };
}

function desiredOf(state: ChainState): DesiredChain {
  const { chain, manager, mode, owner, paused, threshold, token } = state;
  const pauser = state.pauser ?? undefined;
  return {
    ...{ chain, manager, mode, owner, paused, threshold, pauser, token: token.address },
    wormhole: { address: emitterOn(chain), pauser },
    outbound: state.outbound.limit,
    inbound: Object.fromEntries(Object.keys(state.peers).map((peer) => [peer, tokensOn(chain, 1000)])),
  };
}

/** A healthy full mesh that is in sync with its file, to be spoilt in place. The first chain locks. */
export function mesh<Name extends Chain = "Sepolia" | "BaseSepolia" | "Solana">(
  chains = ["Sepolia", "BaseSepolia", "Solana"] as Name[],
) {
  const states = chains.map((chain, i) => healthyState(chain, chains.toSpliced(i, 1), i === 0));
  const deployment: Deployment = { network: "Testnet", chains: states.map(desiredOf) };
  const readings: Readings = Object.fromEntries(states.map((state) => [state.chain, { read: "ok", state }]));
  const byChain = <T extends { chain: Chain }>(items: T[]) =>
    Object.fromEntries(items.map((item) => [item.chain, item])) as Record<Name, T>;
  const [on, file] = [byChain(states), byChain(deployment.chains)];

  /** Takes away one chain's side of a route, on the chain alone. */
  function disconnect(chain: Name, peer: Chain) {
    const { peers, inbound, transceivers } = on[chain];
    for (const record of [peers, inbound, ...transceivers.map((item) => item.peers)]) delete record[peer];
  }
  return { deployment, readings, on, file, disconnect };
}

export type Mesh = ReturnType<typeof mesh<"Sepolia" | "BaseSepolia" | "Solana">>;

/** The readings once some changes have been made. */
export function after(readings: Readings, changes: Change[]): Readings {
  return Object.fromEntries(
    Object.entries(readings).map(([chain, reading]) => {
      if (reading.read !== "ok") return [chain, reading];
      const own = changes.filter((change) => change.chain === chain);
      return [chain, { read: "ok", state: applyChanges(reading.state, own) }];
    }),
  );
}

/** Changes or findings in short: "inbound-limit Sepolia Solana". */
export const brief = (items: { kind?: string; code?: string; chain?: string; peerChain?: string }[]) =>
  items.map(({ kind, code, chain, peerChain }) => [kind ?? code, chain, peerChain].filter(Boolean).join(" "));

export const UNREACHABLE = { read: "unreachable", error: "It timed out." } as const;
