import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, Contracts, SolanaCall } from "@/lib/ntt/call";
import { chainOfId } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { pda } from "../addresses";
import { discriminator, fromHex, readerOf, startsWith, toHex, type Reader } from "../bytes";
import * as calls from "../calls";
import { TOKEN_PROGRAMS, UPGRADEABLE_LOADER } from "../program-ids";

/** One call as a decoder sees it. Reading past its arguments or accounts throws. */
interface Input {
  call: SolanaCall;
  contracts: Contracts;
  args: Reader;
  account(index: number): Address;
  /** The caller, where the instruction has its signer at this index. */
  by(index: number): calls.Caller;
  /** The fields that every decoded change starts with. */
  unset: { chain: Contracts["chain"]; before: null };
  /** Transceivers that earlier calls of the same transaction register. */
  added: Address[];
}

/** What a call would mean, and the only call that does mean it. Or why it is not understood. */
type Meaning = { changes: Change[]; exact: SolanaCall } | string;
type Decoder = (input: Input) => Meaning;

const NOT_OUR_TOKEN = "It is not a call on this deployment's token.";

const decodeBroadcast =
  (after: "id" | "peer"): Decoder =>
  ({ call, contracts, args, account, by, unset }) => {
    const peerChain = after === "peer" ? chainOfId(args.uint(2)) : undefined;
    const subject = peerChain ? { chain: peerChain } : contracts.token && { mint: contracts.token };
    if (!subject) return NOT_OUR_TOKEN;
    const transceiver = call.program;
    const message = account(3) === pda.shimMessage(transceiver) ? null : account(3);
    // The transceiver accepts no core but the one that it was compiled for.
    const exact = calls.broadcast(by(0), { transceiver, core: account(8), message, subject });
    return { changes: [{ kind: "broadcast", ...unset, after, transceiver, ...(peerChain && { peerChain }) }], exact };
  };

function decodeMinter(
  build: typeof calls.setMintAuthority,
  input: Input,
  tokenProgram: Address,
  signer: number,
): Meaning {
  const { token, manager } = input.contracts;
  if (token === null || !TOKEN_PROGRAMS.includes(tokenProgram)) return NOT_OUR_TOKEN;
  return {
    changes: [{ kind: "minter", ...input.unset, scheme: "mint-authority", after: manager }],
    exact: build(input.by(signer), { mint: token, tokenProgram }),
  };
}

const decodeUpgrade: Decoder = ({ contracts, account, unset }) => {
  const [program, buffer] = [account(1), account(2)];
  if (program !== contracts.manager && !contracts.transceivers.includes(program)) {
    return `It upgrades ${program}, which is not a program of this deployment.`;
  }
  return {
    changes: [{ kind: "upgrade", ...unset, contract: program, after: { address: buffer, codeHash: null } }],
    exact: calls.upgradeProgram(account(6), { program, buffer }),
  };
};

const movesMinter: Decoder = () => "It moves the token's mint authority away from the manager.";

const ON_TRANSCEIVER: Record<string, Decoder> = {
  set_wormhole_peer({ call: { program: transceiver }, args, by, unset }) {
    const [chain, address] = [chainOfId(args.uint(2)), toHex(args.bytes(32))];
    return {
      changes: [{ kind: "transceiver-peer", ...unset, peerChain: chain, transceiver, after: address }],
      exact: calls.setWormholePeer(by(1), { transceiver, chain, address }),
    };
  },
  broadcast_wormhole_id: decodeBroadcast("id"),
  broadcast_wormhole_peer: decodeBroadcast("peer"),
};

const ON_MANAGER: Record<string, Decoder> = {
  ...ON_TRANSCEIVER,
  set_peer({ contracts, args, by, unset }) {
    const [chain, address] = [chainOfId(args.uint(2)), toHex(args.bytes(32))];
    const [limit, decimals] = [args.bigint(8), args.uint(1)];
    return {
      changes: [
        { kind: "manager-peer", ...unset, peerChain: chain, after: { address, decimals } },
        {
          kind: "inbound-limit",
          ...unset,
          peerChain: chain,
          after: { units: limit, decimals: contracts.decimals ?? 0 },
        },
      ],
      exact: calls.setPeer(by(1), { chain, address, limit, decimals }),
    };
  },
  set_outbound_limit({ contracts: { decimals }, args, by, unset }) {
    const units = args.bigint(8);
    const exact = calls.setOutboundLimit(by(1), units);
    return { changes: [{ kind: "outbound-limit", ...unset, after: { units, decimals: decimals ?? 0 } }], exact };
  },
  set_inbound_limit({ contracts: { decimals }, args, by, unset }) {
    const [units, chain] = [args.bigint(8), chainOfId(args.uint(2))];
    const exact = calls.setInboundLimit(by(1), { chain, limit: units });
    return {
      changes: [{ kind: "inbound-limit", ...unset, peerChain: chain, after: { units, decimals: decimals ?? 0 } }],
      exact,
    };
  },
  set_paused({ args, by, unset }) {
    const after = args.bool();
    return { changes: [{ kind: "paused", ...unset, after }], exact: calls.setPaused(by(0), after) };
  },
  set_threshold({ args, by, unset }) {
    const after = args.uint(1);
    return { changes: [{ kind: "threshold", ...unset, after }], exact: calls.setThreshold(by(0), after) };
  },
  register_transceiver: ({ account, by, unset }) => ({
    changes: [{ kind: "transceiver-add", ...unset, after: account(3) }],
    exact: calls.registerTransceiver(by(1), account(3)),
  }),
  deregister_transceiver({ contracts: { chain, manager, transceivers }, account, by, added }) {
    const before = [manager, ...transceivers, ...added].find((id) => pda.registration(manager, id) === account(2));
    if (before === undefined) return "It removes a transceiver that is not one of this deployment's.";
    const exact = calls.deregisterTransceiver(by(1), before);
    return { changes: [{ kind: "transceiver-remove", chain, before, after: null }], exact };
  },
  transfer_ownership: ({ account, by, unset }) => ({
    changes: [{ kind: "owner", ...unset, after: account(2) }],
    exact: calls.transferOwnership(by(1), account(2)),
  }),
  claim_ownership: ({ account, by, unset }) => ({
    changes: [{ kind: "claim-owner", ...unset, after: account(2) }],
    exact: calls.claimOwnership(by(2)),
  }),
  accept_token_authority: (input) => decodeMinter(calls.acceptTokenAuthority, input, input.account(4), 5),
  transfer_ownership_one_step_unchecked: ({ account }) =>
    `It gives the manager and its upgrade authority to ${account(2)} at once, with no proof that anyone holds that address.`,
  set_token_authority: movesMinter,
  set_token_authority_one_step_unchecked: movesMinter,
  claim_token_authority: movesMinter,
  claim_token_authority_to_multisig: movesMinter,
};

const INSTRUCTION_NAMES = new Map(Object.keys(ON_MANAGER).map((name) => [toHex(discriminator("global", name)), name]));

function decoderFor({ program, data }: SolanaCall, { manager, transceivers }: Contracts): Decoder {
  const bytes = fromHex(data);
  if (program === UPGRADEABLE_LOADER && startsWith(bytes, calls.LOADER_UPGRADE)) return decodeUpgrade;
  if (TOKEN_PROGRAMS.includes(program) && startsWith(bytes, calls.SET_MINT_AUTHORITY)) {
    return (input) => decodeMinter(calls.setMintAuthority, input, program, 1);
  }
  if (program !== manager && !transceivers.includes(program)) {
    return () => `It calls ${program}, which is not a program of this deployment.`;
  }
  const name = INSTRUCTION_NAMES.get(toHex(bytes.subarray(0, 8))) ?? "";
  const decoder = (program === manager ? ON_MANAGER : ON_TRANSCEIVER)[name];
  return decoder ?? (() => "It is not an admin instruction that the console knows.");
}

/** A compiled message merges the flags of an account across its instructions, so they may be wider than needed. */
function differenceOf(call: SolanaCall, exact: SolanaCall): string | null {
  if (call.data.toLowerCase() !== exact.data) return "Its data is not exactly that of a known call on this deployment.";
  if (call.accounts.length !== exact.accounts.length) {
    return `It names ${call.accounts.length} accounts, where this instruction takes ${exact.accounts.length}.`;
  }
  for (const [i, { address, signer, writable }] of exact.accounts.entries()) {
    const given = call.accounts[i];
    if (given?.address !== address) return `Its account ${i + 1} is ${given?.address}, where ${address} belongs.`;
    if (signer && !given.signer) return `Its account ${i + 1}, ${address}, must sign.`;
    if (writable && !given.writable) return `Its account ${i + 1}, ${address}, must be writable.`;
  }
  return null;
}

function meaningOf(call: SolanaCall, contracts: Contracts, added: Address[]): Change[] | string {
  const account = (index: number): Address => {
    const meta = call.accounts[index];
    if (meta === undefined) throw new Error("The instruction has too few accounts.");
    return meta.address;
  };
  const by = (index: number): calls.Caller => ({ manager: contracts.manager, sender: account(index) });
  const unset = { chain: contracts.chain, before: null };
  try {
    const args = readerOf(fromHex(call.data), 8);
    const meaning = decoderFor(call, contracts)({ call, contracts, args, account, by, unset, added });
    return typeof meaning === "string" ? meaning : (differenceOf(call, meaning.exact) ?? meaning.changes);
  } catch {
    return "Its arguments or accounts are malformed.";
  }
}

export function decode(list: Call[], contracts: Contracts): Change[] {
  const unrecognized = (after: { target: Address; data: Hex; value: bigint; reason: string }): Change[] => [
    { kind: "unrecognized", chain: contracts.chain, before: null, after },
  ];
  const added: Address[] = [];
  return list.flatMap((call) => {
    const { data } = call;
    if (call.platform !== "solana") {
      return unrecognized({ target: call.to, data, value: call.value, reason: "It is not a Solana call." });
    }
    const meaning = meaningOf(call, contracts, added);
    if (typeof meaning === "string") return unrecognized({ target: call.program, data, value: 0n, reason: meaning });
    for (const change of meaning) if (change.kind === "transceiver-add") added.push(change.after);
    return meaning;
  });
}
