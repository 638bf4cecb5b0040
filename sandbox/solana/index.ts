import { LAMPORTS_PER_SOL } from "@solana/web3.js";
import { toUniversal, type Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { claimOwnership, transferLamports, transferOwnership } from "@/lib/platforms/solana/calls";
import { setOutboundLimit, setPeer, setWormholePeer } from "@/lib/platforms/solana/codec/routes";
import { registerTransceiver } from "@/lib/platforms/solana/codec/transceivers";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { deployer, multisigSigners, pauseSender } from "@/sandbox/signers";
import type { SandboxChain } from "@/sandbox/types";
import { derive } from "./accounts";
import { createCompiledEngine } from "./compiled-engine";
import { createControls, DEFAULT_FUNDS, type SolanaControls } from "./controls";
import type { Engine } from "./engine";
import { deploy, seedCore, seedNtt, seedValidator } from "./genesis";
import { Ledger } from "./ledger";
import { execSquads, MULTISIG, seedMultisig, vaultAddress } from "./multisig";
import { CORE_PROGRAM, SQUADS_PROGRAM, TRANSCEIVER_PROGRAM, type NttVersion } from "./programs";
import { serveRpc } from "./rpc/server";
import { keypairOf, send } from "./send";
import { standInEngine } from "./stand-in";

export { keypairOf };

export interface SolanaChainOptions {
  version?: NttVersion;
  mode?: "locking" | "burning";
  decimals?: number;
  vaultIndex?: number;
  timeLockSeconds?: number;
  transceiver?: "built-in" | "standalone";
  /** Who gets the rent of closed Squads accounts. `true` names the vault. */
  rentCollector?: Address | boolean;
}

export interface SolanaSandboxChain extends SandboxChain, SolanaControls {
  engine: Engine["name"];
  /** The Wormhole transceiver's program: the manager itself, unless it is standalone. */
  transceiver: Address;
  multisig: Address;
  vault: Address;
  vaultIndex: number;
}

const VAULT_LAMPORTS = LAMPORTS_PER_SOL / 10;

/** Starts a Solana node with NTT and a Squads multisig, on the compiled programs if their folder is named. */
export async function startSolanaChain(options: SolanaChainOptions = {}): Promise<SolanaSandboxChain> {
  const { version = "3.0.0", mode = "burning", decimals = 9, vaultIndex = 0, timeLockSeconds = 0 } = options;
  const folder = process.env.NTT_CONSOLE_SOLANA_PROGRAMS;
  const ledger = new Ledger(folder ? await createCompiledEngine(folder) : standInEngine);
  for (const { solana } of [deployer, pauseSender, ...multisigSigners]) ledger.credit(solana.address, DEFAULT_FUNDS);
  const asDeployer = (...calls: SolanaCall[]): string =>
    send(ledger, { instructions: calls.map(toInstruction), signers: [keypairOf(deployer)] });
  const asVault = (call: SolanaCall): string => execSquads(ledger, { instructions: [toInstruction(call)], vaultIndex });

  seedValidator(ledger);
  seedCore(ledger);
  const { manager, token } = seedNtt(ledger, { version, mode, decimals });
  const admin = { manager, sender: deployer.solana.address };
  const transceiver = options.transceiver === "standalone" ? TRANSCEIVER_PROGRAM : manager;
  if (transceiver !== manager) deploy(ledger, transceiver, { name: "transceiver", address: transceiver, manager });
  asDeployer(registerTransceiver(admin, transceiver));

  const vault = vaultAddress(vaultIndex);
  const rentCollector = options.rentCollector === true ? vault : options.rentCollector || null;
  deploy(ledger, SQUADS_PROGRAM, { name: "squads" });
  seedMultisig(ledger, { timeLockSeconds, rentCollector });
  ledger.credit(vault, BigInt(VAULT_LAMPORTS));
  // A vault does not name its multisig: only an executed transaction in its history does.
  asVault(transferLamports({ from: vault, to: vault, lamports: 0n }));

  const { url, stop } = await serveRpc(ledger);
  return {
    ...createControls(ledger, { version, vaultIndex }),
    chain: "Solana",
    engine: ledger.engine.name,
    rpcUrl: url,
    coreBridge: CORE_PROGRAM,
    version,
    mode,
    decimals,
    manager,
    token,
    transceiver,
    emitter: derive(transceiver, "emitter").address,
    multisig: MULTISIG,
    multisigOwner: vault,
    vault,
    vaultIndex,
    stop,

    async connect({ peers, outbound, inbound }) {
      const unit = 10n ** BigInt(decimals);
      asDeployer(setOutboundLimit(admin, outbound * unit));
      for (const peer of peers) {
        asDeployer(
          setPeer(admin, { ...peer, address: toUniversal(peer.manager), limit: inbound * unit }),
          setWormholePeer(admin, { ...peer, address: toUniversal(peer.emitter), transceiver }),
        );
      }
    },

    async handOver() {
      asDeployer(transferOwnership(admin, vault));
      asVault(claimOwnership({ manager, sender: vault }));
    },
  };
}
