import type { ChangeKind } from "@/lib/ntt/changes/change";
import { findTransceiver } from "@/lib/ntt/transceivers";
import { adminFunction, type Decoder, type Entries, type Target } from "./entry";
import { routeEntries } from "./routes";
import { tokenRightEntries } from "./token-rights";
import { signerEntries } from "./signers";
import { account, enabled, isBetween, nonZero, refuse } from "./values";

// The manager's admin calls are the same from NTT 0.1.0 to 2.0.0.
const pause = adminFunction("function pause()");
const unpause = adminFunction("function unpause()");
const setThreshold = adminFunction("function setThreshold(uint8 threshold)");
const setTransceiver = adminFunction("function setTransceiver(address transceiver)");
const removeTransceiver = adminFunction("function removeTransceiver(address transceiver)");
const transferPauser = adminFunction("function transferPauserCapability(address newPauser)");
const transferOwnership = adminFunction("function transferOwnership(address newOwner)");
const upgrade = adminFunction("function upgrade(address newImplementation)");

const upgradeDecoder = (role: Target["role"]): Decoder =>
  upgrade.on(role, ([address], { address: contract }) => [
    { kind: "upgrade", contract, after: { address, codeHash: null } },
  ]);

/** Every kind of change on EVM. */
export const entries: Entries = {
  ...routeEntries,
  ...tokenRightEntries,
  ...signerEntries,

  paused: {
    // Not checked against the state: a pause may be signed long before it is needed.
    encode: ({ after }, { state }) => (after ? pause : unpause).call(state.manager, []),
    decoders: [
      pause.on("manager", () => [{ kind: "paused", after: true }]),
      unpause.on("manager", () => [{ kind: "paused", after: false }]),
    ],
  },

  threshold: {
    encode({ after }, { state }) {
      if (isBetween(after, 1, state.transceivers.length)) return setThreshold.call(state.manager, [after]);
      return refuse(`The threshold must be from 1 to ${state.transceivers.length}, the enabled transceivers.`);
    },
    decoders: [setThreshold.on("manager", ([after]) => [{ kind: "threshold", after }])],
    alsoMadeBy: "transceiver-remove",
  },

  "transceiver-add": {
    encode({ after }, { state }) {
      if (findTransceiver(state, after)) refuse(`The transceiver ${after} is enabled already.`);
      return setTransceiver.call(state.manager, [nonZero(after, "transceiver")]);
    },
    decoders: [setTransceiver.on("manager", ([after]) => [{ kind: "transceiver-add", after }])],
  },

  "transceiver-remove": {
    encode({ before }, { state }) {
      const { address } = enabled(state, before);
      if (state.transceivers.length === 1) refuse("The last transceiver cannot be removed. Add another first.");
      return removeTransceiver.call(state.manager, [account(address, "transceiver")]);
    },
    decoders: [removeTransceiver.on("manager", ([before]) => [{ kind: "transceiver-remove", before, after: null }])],
  },

  pauser: {
    encode: ({ after }, { state }) => transferPauser.call(state.manager, [account(after, "pauser")]),
    decoders: [transferPauser.on("manager", ([after]) => [{ kind: "pauser", after }])],
  },

  "transceiver-pauser": {
    encode: ({ transceiver, after }, { state }) =>
      transferPauser.call(enabled(state, transceiver).address, [account(after, "pauser")]),
    decoders: [
      transferPauser.on("transceiver", ([after], { address: transceiver }) => [
        { kind: "transceiver-pauser", transceiver, after },
      ]),
    ],
  },

  owner: {
    encode({ after }, { state }) {
      const own = [state.manager, state.token.address, ...state.transceivers.map((item) => item.address)];
      if (own.some((contract) => contract.toLowerCase() === after.toLowerCase())) {
        refuse(`${after} is one of the deployment's own contracts. As the owner it could never act.`);
      }
      return transferOwnership.call(state.manager, [nonZero(after, "owner")]);
    },
    decoders: [transferOwnership.on("manager", ([after]) => [{ kind: "owner", after }])],
  },

  upgrade: {
    encode({ contract, after }, { state }) {
      const to = contract === state.manager ? state.manager : enabled(state, contract).address;
      return upgrade.call(to, [nonZero(after.address, "implementation")]);
    },
    decoders: [upgradeDecoder("manager"), upgradeDecoder("transceiver")],
  },

  "claim-owner": "On EVM chains ownership moves in one step, so there is nothing to claim.",
  broadcast: "An EVM transceiver broadcasts by itself, when it is deployed and when a peer is set.",
  unrecognized: "An unrecognised call cannot be built.",
};

/** The decoders of every call that can make a kind of change. */
export function decodersOf(kind: ChangeKind): Decoder[] {
  const entry = entries[kind];
  if (typeof entry === "string") return [];
  return [...entry.decoders, ...(entry.alsoMadeBy ? decodersOf(entry.alsoMadeBy) : [])];
}

export const allDecoders: Decoder[] = Object.values(entries).flatMap((entry) =>
  typeof entry === "string" ? [] : entry.decoders,
);
