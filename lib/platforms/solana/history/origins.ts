import { ownerAt } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import type { Change } from "@/lib/ntt/changes/change";
import { remembered } from "@/lib/ntt/remembered";
import type { ControlSettingChange, OriginFinder, Span } from "@/lib/platforms/history";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { discriminator, startsWith, uintBytes } from "../bytes";
import { entryOf } from "../codec/entries";
import { UPGRADEABLE_LOADER } from "../program-ids";
import { SQUADS_PROGRAM } from "../squads-accounts";
import { executedTransaction, isUnread, successesOf, type ExecutedInstruction } from "./executed";

const MOST_TRANSACTIONS = 200;

/** Whose history lists the transaction, and how to know its instruction. */
interface Trail {
  accounts: Address[];
  matches(instruction: ExecutedInstruction): boolean;
}

/** What a config authority sends. Members do each through `config_transaction_execute`. */
const SQUADS_INSTRUCTIONS: Record<string, string[]> = {
  member: ["multisig_add_member", "multisig_remove_member"],
  threshold: ["multisig_change_threshold", "multisig_remove_member"],
  "time-lock": ["multisig_set_time_lock"],
  "config-authority": ["multisig_set_config_authority"],
};

/** The loader's Upgrade and ExtendProgram, and its SetAuthority and SetAuthorityChecked. */
const LOADER_TAGS: Record<string, number[]> = { program: [3, 6], "upgrade-authority": [4, 7] };

const named = (names: string[]): Uint8Array[] => names.map((name) => discriminator("global", name));

const calling =
  (program: Address, prefixes: Uint8Array[], account: Address | null) =>
  (instruction: ExecutedInstruction): boolean =>
    instruction.program === program &&
    prefixes.some((prefix) => startsWith(instruction.data, prefix)) &&
    (account === null || instruction.accounts.includes(account));

function controlTrail({ after }: Span, { address, setting }: ControlSettingChange): Trail {
  const { multisig } = ownerAt(after.controllers, address);
  if (multisig) {
    const prefixes = named(["config_transaction_execute", ...(SQUADS_INSTRUCTIONS[setting] ?? [])]);
    return { accounts: [multisig.address], matches: calling(SQUADS_PROGRAM, prefixes, multisig.address) };
  }
  const code = pda.programData(address);
  const tags = (LOADER_TAGS[setting] ?? []).map((tag) => uintBytes(tag, 4));
  return { accounts: [code], matches: calling(UPGRADEABLE_LOADER, tags, code) };
}

function trailOf(span: Span, difference: Change | ControlSettingChange): Trail {
  if (difference.kind === "control") return controlTrail(span, difference);
  const { manager, owner } = span.before;
  const program = "transceiver" in difference ? difference.transceiver : manager;
  const entry = entryOf(difference);
  const prefixes = entry?.madeBy ? named(entry.madeBy) : (entry?.decoders ?? []).map(({ prefix }) => prefix);
  // Search the owner's history: it signs each admin call, and unlike the manager's accounts is not in every transfer.
  const accounts = [...new Set([owner, span.after.owner])];
  return { accounts, matches: calling(program, prefixes, entry?.account?.(program, difference) ?? null) };
}

/** The last transaction in the span that ran the right instruction. */
export function origins(connection: Connection, span: Span): OriginFinder {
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
      // An unreadable transaction may be the one we want, so an earlier match would be a guess.
      if (isUnread(transaction)) return null;
      if (transaction.instructions().some(matches)) return { id: signature, sender: transaction.payer };
    }
    return null;
  };
}
