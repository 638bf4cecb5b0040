import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";
import { findTransceiver } from "@/lib/ntt/transceivers";
import { pda } from "../addresses";
import { uintBytes } from "../bytes";
import { anchorCall, chainBytes, pays, reads, signs, writes, type Caller } from "../calls";
import { CLOCK_SYSVAR, FRESH_SIGNER, POST_MESSAGE_SHIM, RENT_SYSVAR, SYSTEM_PROGRAM } from "../program-ids";
import { ACCOUNT_SIZE, rentOf } from "./cost";
import { checked, onManager, onTransceiver, type Decoder, type Entries } from "./entry";
import { addressFault, NOT_OUR_TOKEN, programFault } from "./refusals";

export function setThreshold({ manager, sender }: Caller, threshold: number): SolanaCall {
  return anchorCall(manager, "set_threshold", [signs(sender), writes(pda.config(manager))], [uintBytes(threshold, 1)]);
}

export function registerTransceiver({ manager, sender }: Caller, transceiver: Address): SolanaCall {
  return anchorCall(manager, "register_transceiver", [
    writes(pda.config(manager)),
    signs(sender),
    pays(sender),
    reads(transceiver),
    writes(pda.registration(manager, transceiver)),
    reads(SYSTEM_PROGRAM),
  ]);
}

function deregisterTransceiver({ manager, sender }: Caller, transceiver: Address): SolanaCall {
  const accounts = [writes(pda.config(manager)), signs(sender), reads(pda.registration(manager, transceiver))];
  return anchorCall(manager, "deregister_transceiver", accounts);
}

interface Broadcast {
  transceiver: Address;
  core: Address;
  /** A new account for the message, which must sign. Null for a transceiver that posts through the Wormhole shim. */
  message: Address | null;
  subject: { mint: Address } | { chain: PeerChain };
}

function broadcast({ manager, sender }: Caller, { transceiver, core, message, subject }: Broadcast): SolanaCall {
  const shim = message === null ? [POST_MESSAGE_SHIM, pda.eventAuthority(POST_MESSAGE_SHIM)] : [];
  const accounts = [
    pays(sender),
    reads(pda.config(manager)),
    reads("mint" in subject ? subject.mint : pda.transceiverPeer(transceiver, subject.chain)),
    message === null ? writes(pda.shimMessage(transceiver)) : pays(message),
    reads(pda.emitter(transceiver)),
    ...[pda.bridge(core), pda.feeCollector(core), pda.sequence(core, transceiver)].map(writes),
    ...[core, SYSTEM_PROGRAM, ...shim, CLOCK_SYSVAR, RENT_SYSVAR].map(reads),
  ];
  if ("mint" in subject) return anchorCall(transceiver, "broadcast_wormhole_id", accounts);
  return anchorCall(transceiver, "broadcast_wormhole_peer", accounts, [chainBytes(subject.chain)]);
}

const decodeBroadcast =
  (after: "id" | "peer"): Decoder["read"] =>
  ({ call, contracts, args, account, by }) => {
    const peerChain = after === "peer" ? chainOfId(args.uint(2)) : undefined;
    const subject = peerChain ? { chain: peerChain } : contracts.token && { mint: contracts.token };
    if (!subject) return NOT_OUR_TOKEN;
    const transceiver = call.program;
    const message = account(3) === pda.shimMessage(transceiver) ? null : account(3);
    // The transceiver accepts no core but the one that it was compiled for.
    const exact = broadcast(by(0), { transceiver, core: account(8), message, subject });
    return { changes: [{ kind: "broadcast", after, transceiver, ...(peerChain && { peerChain }) }], exact };
  };

/** The Wormhole core funds its accounts at this compiled-in rate, even where the chain asks for less. */
const CORE_RENT_PER_BYTE = 6960n;

/** The set of transceivers, their threshold, and their broadcasts. */
export const transceiverEntries = {
  threshold: {
    encode: ({ after }, { caller }) => setThreshold(caller, after),
    decoders: [
      onManager("set_threshold", ({ args, by }) => {
        const after = args.uint(1);
        return { changes: [{ kind: "threshold", after }], exact: setThreshold(by(0), after) };
      }),
    ],
    madeBy: ["set_threshold", "deregister_transceiver"],
  },

  "transceiver-add": {
    fault: (state, { after }) => addressFault(after, "transceiver") ?? programFault(state, after),
    encode: ({ after }, { caller }) => registerTransceiver(caller, after),
    decoders: [
      onManager("register_transceiver", ({ account, by }) => {
        const after = account(3);
        return { changes: [{ kind: "transceiver-add", after }], exact: registerTransceiver(by(1), after) };
      }),
    ],
    cost: (state, { after }) =>
      state.solana?.registered.includes(after) ? 0n : rentOf(state, ACCOUNT_SIZE.registration),
  },

  "transceiver-remove": {
    fault: (state, { before }) => programFault(state, before),
    encode: ({ before }, { caller }) => deregisterTransceiver(caller, before),
    decoders: [
      onManager("deregister_transceiver", ({ contracts: { manager, transceivers }, account, by, added }) => {
        const before = [manager, ...transceivers, ...added].find((id) => pda.registration(manager, id) === account(2));
        if (before === undefined) return "It removes a transceiver that is not one of this deployment's.";
        const exact = deregisterTransceiver(by(1), before);
        return { changes: [{ kind: "transceiver-remove", before, after: null }], exact };
      }),
    ],
  },

  broadcast: {
    fault(state, { transceiver }) {
      if (findTransceiver(state, transceiver)?.type !== "wormhole") return `${transceiver} is no Wormhole transceiver.`;
      if (!state.solana?.coreBridge)
        return "the Wormhole core was not found. Set contracts.coreBridge in overrides.json.";
      return programFault(state, transceiver);
    },
    encode: ({ transceiver, peerChain, after }, { state, caller }) =>
      broadcast(caller, {
        transceiver,
        core: checked(state.solana?.coreBridge),
        message: state.solana?.shimmed.includes(transceiver) ? null : FRESH_SIGNER,
        subject: after === "id" ? { mint: state.token.address } : { chain: checked(peerChain) },
      }),
    decoders: [
      onTransceiver("broadcast_wormhole_id", decodeBroadcast("id")),
      onTransceiver("broadcast_wormhole_peer", decodeBroadcast("peer")),
    ],
    cost(state, { transceiver, after }) {
      const rate = { rentPerByte: state.rentPerByte > CORE_RENT_PER_BYTE ? state.rentPerByte : CORE_RENT_PER_BYTE };
      const messageSize = after === "id" ? ACCOUNT_SIZE.idMessage : ACCOUNT_SIZE.peerMessage;
      const message = state.solana?.shimmed.includes(transceiver) ? 0n : rentOf(rate, messageSize);
      const sequence = state.solana?.posted.includes(transceiver) ? 0n : rentOf(rate, ACCOUNT_SIZE.sequence);
      return state.messageFee + message + sequence;
    },
  },
} satisfies Partial<Entries>;
