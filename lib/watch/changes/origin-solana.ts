import type { Address } from "@/lib/ntt/address";
import type { ChangeKind } from "@/lib/ntt/changes/change";
import { pda } from "@/lib/platforms/solana/addresses";
import { discriminator, startsWith, uintBytes } from "@/lib/platforms/solana/bytes";
import { executedTransaction, isUnread, successesOf, type ExecutedInstruction } from "@/lib/platforms/solana/executed";
import { UPGRADEABLE_LOADER } from "@/lib/platforms/solana/program-ids";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import type { ControlChange, ControlSetting } from "./control";
import { isControl, type Difference } from "./difference";
import type { OriginFinder } from "./origin";
import { remembered } from "./remembered";
import type { Span, Watched } from "./sighting";

const MOST_TRANSACTIONS = 200;

/** Whose history lists the transaction, and how to know its instruction. */
interface Trail {
  accounts: Address[];
  matches(instruction: ExecutedInstruction): boolean;
}

const NTT_INSTRUCTIONS: Partial<Record<ChangeKind, string[]>> = {
  "manager-peer": ["set_peer"],
  "transceiver-peer": ["set_wormhole_peer"],
  "outbound-limit": ["set_outbound_limit"],
  "inbound-limit": ["set_inbound_limit", "set_peer"],
  paused: ["set_paused"],
  threshold: ["set_threshold", "deregister_transceiver"],
  "transceiver-add": ["register_transceiver"],
  "transceiver-remove": ["deregister_transceiver"],
  owner: ["transfer_ownership"],
  "claim-owner": ["claim_ownership", "transfer_ownership_one_step_unchecked"],
  minter: ["accept_token_authority", "claim_token_authority", "set_token_authority_one_step_unchecked"],
};

/** What a config authority sends. Members do each through `config_transaction_execute`. */
const SQUADS_INSTRUCTIONS: Partial<Record<ControlSetting, string[]>> = {
  member: ["multisig_add_member", "multisig_remove_member"],
  threshold: ["multisig_change_threshold", "multisig_remove_member"],
  "time-lock": ["multisig_set_time_lock"],
  "config-authority": ["multisig_set_config_authority"],
};

/** The loader's Upgrade and ExtendProgram, and its SetAuthority and SetAuthorityChecked. */
const LOADER_TAGS: Partial<Record<ControlSetting, number[]>> = { program: [3, 6], "upgrade-authority": [4, 7] };

const named = (names: string[]): Uint8Array[] => names.map((name) => discriminator("global", name));

const calling =
  (program: Address, prefixes: Uint8Array[], account: Address | null) =>
  (instruction: ExecutedInstruction): boolean =>
    instruction.program === program &&
    prefixes.some((prefix) => startsWith(instruction.data, prefix)) &&
    (account === null || instruction.accounts.includes(account));

function controlTrail({ after }: Span, { address, setting }: ControlChange): Trail {
  const controller = after.controllers[address];
  if (controller?.kind === "squads") {
    const prefixes = named(["config_transaction_execute", ...(SQUADS_INSTRUCTIONS[setting] ?? [])]);
    return { accounts: [controller.multisig], matches: calling(SQUADS_PROGRAM, prefixes, controller.multisig) };
  }
  const code = pda.programData(address);
  const tags = (LOADER_TAGS[setting] ?? []).map((tag) => uintBytes(tag, 4));
  return { accounts: [code], matches: calling(UPGRADEABLE_LOADER, tags, code) };
}

function trailOf(span: Span, difference: Difference): Trail {
  if (isControl(difference)) return controlTrail(span, difference);
  const { manager, owner } = span.before;
  const program = "transceiver" in difference ? difference.transceiver : manager;
  let written: Address | null = null;
  if (difference.kind === "inbound-limit") written = pda.inboxLimit(manager, difference.peerChain);
  if (difference.kind === "manager-peer") written = pda.peer(manager, difference.peerChain);
  if (difference.kind === "transceiver-peer") written = pda.transceiverPeer(program, difference.peerChain);
  // The owner signs each admin call, and unlike the manager's accounts is not named by every transfer.
  const accounts = [...new Set([owner, span.after.owner])];
  return { accounts, matches: calling(program, named(NTT_INSTRUCTIONS[difference.kind] ?? []), written) };
}

/** The last transaction in the span that ran the right instruction. */
export function solanaOrigins({ connection }: Watched, span: Span): OriginFinder {
  const load = remembered((signature: string) => executedTransaction(connection, signature));
  const history = remembered(async (account: Address) => {
    const listed = [];
    for await (const item of successesOf(connection, account)) {
      if (item.slot <= span.before.block || listed.length === MOST_TRANSACTIONS) break;
      if (item.slot <= span.after.block) listed.push(item);
    }
    return listed;
  });

  return async (difference) => {
    const { accounts, matches } = trailOf(span, difference);
    const listed = (await Promise.all(accounts.map(history))).flat().sort((a, b) => b.slot - a.slot);
    for (const { signature } of listed) {
      const transaction = await load(signature);
      // One that cannot be read may be the very one, so an earlier match would be a guess.
      if (isUnread(transaction)) return null;
      if (transaction.instructions().some(matches)) return { id: signature, sender: transaction.payer };
    }
    return null;
  };
}
