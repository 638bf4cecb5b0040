import type { Hex } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { quote } from "@/lib/ntt/file/text";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import { base58Bytes } from "@/lib/platforms/solana/bytes";
import { MODULE, type GovernancePayload } from "./kind";
import { HEADER_BYTES, parseMessage } from "./message";

// The text that `guardiand admin governance-vaa-inject` takes.

function callLines(message: Hex): string[] {
  const bytes = fromHex(message);
  const { chain, contract, call } = parseMessage(bytes);
  const own =
    call.platform === "evm"
      ? [`target_contract: "${call.to}"`, `abi_encoded_call: "${call.data.slice(2)}"`]
      : [`encoded_instruction: "${toHex(bytes.subarray(HEADER_BYTES + 32)).slice(2)}"`];
  const fields = [`chain_id: ${wormholeChainId(chain)}`, `governance_contract: "${contract}"`, ...own];
  return [`${call.platform}_call: {`, ...fields.map((field) => `  ${field}`), "}"];
}

export function toPrototxt({ message, envelope }: GovernancePayload, description: string): string {
  const fields = [`sequence: ${envelope.sequence}`, `nonce: ${envelope.nonce}`, ...callLines(message)];
  return [
    ...description.split(/\r\n|[\r\n\u2028\u2029]/).map((line) => `# ${line}`.trimEnd()),
    `current_set_index: ${envelope.guardianSet}`,
    ...["messages: {", ...fields.map((field) => `  ${field}`), "}\n"],
  ].join("\n");
}

export const isPrototxt = (text: string): boolean => /^[ \t]*(current_set_index|messages)[ \t]*[:{]/m.test(text);

type Fields = [name: string, value: string | Fields][];

const refuse = (what: string): UserError =>
  new UserError(`This proposal for the guardians ${what}. Check that it was copied whole.`);

function parseFields(text: string): Fields {
  const tokens = (text.match(/#[^\n]*|"[^"\n]*"|\w+|\S/g) ?? []).filter((token) => !token.startsWith("#")).reverse();
  function block(depth: number): Fields {
    const fields: Fields = [];
    for (let name = tokens.pop(); name !== (depth === 0 ? undefined : "}"); name = tokens.pop()) {
      if (tokens.at(-1) === ":") tokens.pop();
      const value = tokens.pop();
      if (name === undefined || value === undefined) throw refuse("ends too soon");
      if (!/^\w+$/.test(name) || !(value === "{" ? depth < 2 : /^(\w+|".*")$/.test(value)))
        throw refuse(`cannot be read at ${quote(`${name} ${value}`)}`);
      fields.push([name, value === "{" ? block(depth + 1) : value.replaceAll('"', "")]);
    }
    return fields;
  }
  return block(0);
}

/** The fields of a block by name. Each must be a known one, given once. */
function only(fields: string | Fields, names: string[]): Partial<Record<string, string | Fields>> {
  if (typeof fields === "string") throw refuse(`has ${quote(fields)} where a block belongs`);
  const stray = fields.find(([name], i) => !names.includes(name) || fields.findIndex(([other]) => other === name) < i);
  if (stray) throw refuse(`has a field ${quote(stray[0])} that is repeated, or is no part of a general-purpose call`);
  return Object.fromEntries(fields);
}

function messageIn(block: string | Fields): Hex {
  const { evm_call: evm, solana_call: solana } = only(block, ["sequence", "nonce", "evm_call", "solana_call"]);
  const call = evm ?? solana;
  if (call === undefined || (evm && solana)) throw refuse("has a message that is not one call");
  const own = evm ? ["target_contract", "abi_encoded_call"] : ["encoded_instruction"];
  const fields = only(call, ["chain_id", "governance_contract", ...own]);
  function field(name: string, format: RegExp): string {
    const value = fields[name];
    if (typeof value === "string" && format.test(value)) return value;
    throw refuse(`has no valid ${name}`);
  }
  const twoBytes = (value: number): string => {
    if (value > 0xffff) throw refuse("has a chain id or a call that is too large");
    return value.toString(16).padStart(4, "0");
  };
  const address = (name: string): string => field(name, /^(0x)?[0-9a-f]{40}$/i).slice(-40);
  const bytes = (name: string): string => field(name, /^([0-9a-f]{2})*$/i);
  const chain = twoBytes(Number(field("chain_id", /^[1-9]\d{0,4}$/)));
  if (evm) {
    const data = bytes("abi_encoded_call");
    return `${MODULE}01${chain}${address("governance_contract")}${address("target_contract")}${twoBytes(data.length / 2)}${data}`;
  }
  const program = base58Bytes(field("governance_contract", /./), 32);
  if (program === null) throw refuse("has no valid governance_contract");
  return `${MODULE}02${chain}${toHex(program).slice(2)}${bytes("encoded_instruction")}`;
}

/** The messages that a guardian would sign for this text. */
export function parsePrototxt(text: string): Hex[] {
  const fields = parseFields(text);
  only(
    fields.filter(([name]) => name !== "messages"),
    ["current_set_index", "timestamp"],
  );
  const messages = fields.flatMap(([name, value]) => (name === "messages" ? [messageIn(value)] : []));
  if (messages.length === 0) throw refuse("has no message");
  return messages.map((message) => message.toLowerCase() as Hex);
}
