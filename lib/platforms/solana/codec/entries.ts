import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { findTransceiver } from "@/lib/ntt/transceivers";
import { pda } from "../addresses";
import { uintBytes } from "../bytes";
import { programCall, reads, setPaused, signs, writes } from "../calls";
import { CLOCK_SYSVAR, RENT_SYSVAR, UPGRADEABLE_LOADER } from "../program-ids";
import type { SolanaState } from "../state";
import { onManager, type Decoder, type Entries, type Entry, type Reason } from "./entry";
import { addressFault, programFault } from "./refusals";
import { roleEntries } from "./roles";
import { routeEntries } from "./routes";
import { signerEntries } from "./signers";
import { transceiverEntries } from "./transceivers";

const LOADER_UPGRADE = uintBytes(3, 4);

/** The buffer is closed, and its rent goes to the sender. */
function upgradeProgram(sender: Address, { program, buffer }: { program: Address; buffer: Address }): SolanaCall {
  const written = [pda.programData(program), program, buffer, sender].map(writes);
  const accounts = [...written, reads(RENT_SYSVAR), reads(CLOCK_SYSVAR), signs(sender)];
  return programCall(UPGRADEABLE_LOADER, accounts, LOADER_UPGRADE);
}

function upgradeFault(state: ChainState, contract: Address): Reason {
  if (contract !== state.manager) {
    const isUpgradeable = findTransceiver(state, contract)?.implementation;
    return programFault(state, contract) ?? (isUpgradeable ? null : `the transceiver ${contract} is not upgradeable.`);
  }
  if (!state.program?.upgradeAuthority) return "the manager is immutable.";
  if (state.program.upgradeAuthority !== pda.upgradeLock(state.manager)) return null;
  // The program holds its upgrade authority in escrow from the ownership transfer until the claim.
  return "the manager cannot be upgraded while its ownership is pending. Claim or cancel the transfer first.";
}

const decodeUpgrade: Decoder["read"] = ({ contracts, account }) => {
  const [program, buffer] = [account(1), account(2)];
  if (program !== contracts.manager && !contracts.transceivers.includes(program)) {
    return `It upgrades ${program}, which is not a program of this deployment.`;
  }
  return {
    changes: [{ kind: "upgrade", contract: program, after: { address: buffer, codeHash: null } }],
    exact: upgradeProgram(account(6), { program, buffer }),
  };
};

/** Every kind of change on Solana. */
const entries: Entries = {
  ...routeEntries,
  ...transceiverEntries,
  ...roleEntries,
  ...signerEntries,

  paused: {
    encode: ({ after }, { caller }) => setPaused(caller, after),
    decoders: [
      onManager("set_paused", ({ args, by }) => {
        const after = args.bool();
        return { changes: [{ kind: "paused", after }], exact: setPaused(by(0), after) };
      }),
    ],
  },

  upgrade: {
    fault: (state, { contract, after }) => upgradeFault(state, contract) ?? addressFault(after.address, "buffer"),
    encode: ({ contract, after }, { caller }) =>
      upgradeProgram(caller.sender, { program: contract, buffer: after.address }),
    decoders: [{ prefix: LOADER_UPGRADE, programs: () => [UPGRADEABLE_LOADER], read: decodeUpgrade }],
  },

  pauser: null,
  "transceiver-pauser": null,
  relaying: null,
  burner: null,
  unrecognized: null,
};

export const entryOf = (change: Change): Entry<Change> | null => entries[change.kind] as Entry<Change> | null;

export const allDecoders: Decoder[] = Object.values(entries).flatMap((entry) => entry?.decoders ?? []);

/** The rent and message fee that the sender of a change pays. */
export const costOf = (state: SolanaState, change: Change): bigint => entryOf(change)?.cost?.(state, change) ?? 0n;
