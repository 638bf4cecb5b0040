import { z } from "zod";
import type { Address } from "@/lib/ntt/address";
import type { Call, EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { isAddress } from "@/lib/platforms/solana/bytes";
import { foreignSignerHazards } from "@/lib/platforms/solana/tx/calls";
import { jsonText, type ExportedFile, type ExportOptions } from "../driver";
import { evmCall, sameCall } from "../evm-call";
import { callsOfLists, listsOf, proposeCalldata, proposedCalls } from "../governor/wrapper";
import { addressField, amountField, bytesField, parseFields } from "../safe/json-fields";

/** Calls from a file, and what the file says of where they run and who makes them. */
export interface FileCalls {
  chain?: string;
  from?: Address;
  calls: Call[];
  hazards?: string[];
}

/** The calls as lists, and as the calldata that proposes them to a Governor. */
export function proposalFile(from: Address, calls: EvmCall[], options: ExportOptions): ExportedFile {
  // Tally and others show a first line in Markdown as the proposal's title.
  const description = `# ${options.name}\n\n${options.description}`;
  const propose = proposeCalldata(calls, description);
  const file = { chain: options.chain, from, description, ...listsOf(calls), propose };
  return { suffix: ".proposal.json", text: jsonText(file) };
}

const chain = z.string("Write the chain's name as the deployment file has it.").optional();
const solanaAddress = z.string("Write an address in base58.").refine(isAddress, "Write an address in base58.");
const flag = z.boolean("Write true or false.");
const listOf = <T>(item: z.ZodType<T>) => z.array(item, "Write a list.").min(1, "The list is empty.");
const value = z.preprocess((given) => given ?? "0", amountField).optional();

const evmFields = {
  to: addressField,
  value,
  data: bytesField,
  operation: z.literal([0, "0"], "Only plain calls can be given here. Give the whole Safe transaction.").optional(),
};
const solanaCall = z.object({
  platform: z.literal("solana"),
  program: solanaAddress,
  accounts: z.array(z.object({ address: solanaAddress, signer: flag, writable: flag }), "Write a list."),
  data: bytesField,
});

const isSolana = (json: Record<string, unknown>): boolean =>
  Array.isArray(json.calls) && (json.calls[0] as { platform?: unknown } | null)?.platform === "solana";

/** Reads `{ chain, from, calls }`. */
export function parseCallsFile(json: Record<string, unknown>): FileCalls {
  if (isSolana(json)) {
    const file = parseFields(z.object({ chain, from: solanaAddress, calls: listOf(solanaCall) }), json);
    const accounts = file.calls.flatMap((call) => call.accounts);
    return { ...file, hazards: foreignSignerHazards(accounts, file.from) };
  }
  const calls = listOf(z.object({ platform: z.literal("evm").optional(), ...evmFields }));
  const file = parseFields(z.object({ chain, from: addressField.optional(), calls }), json);
  return { ...file, calls: file.calls.map((call) => evmCall(call.to, call.data, call.value)) };
}

/** Reads `{ chain, from, to, value, data }`: one call, as a wallet or an explorer shows it. */
export function parseOneCall(json: unknown): FileCalls {
  const file = parseFields(z.object({ chain, from: addressField.optional(), ...evmFields }), json);
  return { chain: file.chain, from: file.from, calls: [evmCall(file.to, file.data, file.value)] };
}

const proposalSchema = z.object({
  chain,
  from: addressField.optional(),
  targets: listOf(addressField),
  values: listOf(amountField),
  signatures: listOf(z.string('Write a function\'s signature, or "".')).optional(),
  calldatas: listOf(bytesField),
  propose: z.record(z.string(), bytesField, "Remove this, or write the calldata of propose by name.").optional(),
});

/** Reads `{ targets, values, calldatas }`. Any calldata for `propose` beside them must hold the same calls. */
export function parseProposalFile(json: unknown): FileCalls {
  const { chain, from, propose = {}, ...lists } = parseFields(proposalSchema, json);
  const calls = callsOfLists(lists);
  if (calls === null)
    throw new UserError([{ path: "targets", message: "Give one value and one calldata for each target." }]);
  for (const [name, data] of Object.entries(propose)) {
    const proposed = proposedCalls(data);
    if (proposed?.length === calls.length && calls.every((call, i) => sameCall(call, proposed[i]))) continue;
    const message = "This calldata does not propose the calls that the file lists. Export the file again.";
    throw new UserError([{ path: `propose.${name}`, message }]);
  }
  return { chain, from, calls };
}
