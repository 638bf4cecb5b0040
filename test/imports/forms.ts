import { base58, base64 } from "@scure/base";
import { ComputeBudgetProgram, PublicKey, Transaction } from "@solana/web3.js";
import { concat, encodeFunctionData, numberToHex, pad, parseAbi, size, slice, zeroAddress, zeroHash } from "viem";
import type { Hex } from "viem";
import { decodeOffline } from "@/lib/imports/decode";
import { parseImported, type ParseHints } from "@/lib/imports/parse";
import { encodeBatch, multiSendCallOnly } from "@/lib/owners/safe/multi-send";
import { wormholeChainId } from "@/lib/ntt/chains";
import { parseDeployment } from "@/lib/ntt/file";
import { setOutboundLimit } from "@/lib/platforms/solana/codec/routes";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { clean, evm, sample } from "../ntt/file-support";

// Every form here is encoded by hand, from its contract's or its tool's interface.

export const deployment = parseDeployment(clean);
export const { owner, manager } = sample.chains.Base;
export const decode = (text: string, hints?: ParseHints) =>
  decodeOffline(deployment, parseImported(text, deployment, hints));

export const calldata = (signature: string, ...args: unknown[]): Hex =>
  encodeFunctionData({ abi: parseAbi([`function ${signature}`] as string[]), args });
export const limitData = (tokens: bigint) => calldata("setOutboundLimit(uint256)", tokens * 10n ** 6n);
export const oneCall = (to: string, data: Hex, more = {}) => JSON.stringify({ chain: "Base", to, data, ...more });

const MODULE = pad(`0x${Buffer.from("GeneralPurposeGovernance").toString("hex")}`);
const u16 = (n: number) => numberToHex(n, { size: 2 });
export const governanceMessage = (data: Hex, to: Hex = manager) =>
  concat([MODULE, "0x01", u16(wormholeChainId("Base")), owner, to, u16(size(data)), data]).toLowerCase() as Hex;
/** With one made-up signature. */
export const vaaOf = (payload: Hex, emitter: Hex = "0x04") =>
  concat([
    "0x010000000001",
    pad("0x1b", { size: 66 }),
    pad("0x0001", { size: 10 }),
    pad(emitter),
    pad("0x20", { size: 9 }),
    payload,
  ]);

const LISTS = "address[],uint256[],bytes[]";
const COMPOUND = "(address,uint256,string,bytes,uint256)";
const script = (to: Hex, data: Hex) => concat(["0x00000001", to, numberToHex(size(data), { size: 4 }), data]);
const [after, salt] = [pad("0x0a"), pad("0x0b")];

/** The calldata by which the owner makes a call, for each kind of contract that it may be. */
export const wrappings: Record<string, (to: Hex, data: Hex) => Hex> = {
  "an owner proxy": (to, data) => calldata("execute(address,bytes)", to, data),
  schedule: (to, data) =>
    calldata("schedule(address,uint256,bytes,bytes32,bytes32,uint256)", to, 0n, data, after, salt, 9n),
  execute: (to, data) => calldata("execute(address,uint256,bytes,bytes32,bytes32)", to, 0n, data, after, salt),
  scheduleBatch: (to, data) =>
    calldata(`scheduleBatch(${LISTS},bytes32,bytes32,uint256)`, [to], [0n], [data], after, salt, 9n),
  executeBatch: (to, data) => calldata(`executeBatch(${LISTS},bytes32,bytes32)`, [to], [0n], [data], zeroHash, salt),
  queueTransaction: (to, data) => calldata(`queueTransaction${COMPOUND}`, to, 0n, "", data, 2n * 10n ** 9n),
  executeTransaction: (to, data) => calldata(`executeTransaction${COMPOUND}`, to, 0n, "", data, 1n),
  "a Governor": (to, data) => calldata(`propose(${LISTS},string)`, [to], [0n], [data], "# Title"),
  "a Governor's execute": (to, data) => calldata(`execute(${LISTS},bytes32)`, [to], [0n], [data], salt),
  "Governor Bravo": (to, data) =>
    calldata("propose(address[],uint256[],string[],bytes[],string)", [to], [0n], [""], [data], ""),
  "an Aragon agent": (to, data) => calldata("execute(address,uint256,bytes)", to, 0n, data),
  "an Aragon script": (to, data) => calldata("forward(bytes)", script(to, data)),
  "a Safe": (to, data) =>
    calldata(
      "execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)",
      ...[to, 0n, data, 0, 0n, 0n, 0n, zeroAddress, zeroAddress, "0x01"],
    ),
  "a Safe's module, with a batch": (to, data) =>
    calldata(
      "execTransactionFromModule(address,uint256,bytes,uint8)",
      multiSendCallOnly[0].address,
      0n,
      encodeBatch([{ operation: 0, call: { platform: "evm", to, value: 0n, data } }]),
      1,
    ),
  "Wormhole governance": (to, data) => calldata("performGovernance(bytes)", vaaOf(governanceMessage(data, to))),
};

const solana = sample.chains.Solana;

const call = setOutboundLimit({ manager: solana.manager, sender: solana.owner }, 7n * 10n ** 9n);

export function solanaTransaction(microLamports: number) {
  const header = { feePayer: new PublicKey(solana.owner), blockhash: solana.token, lastValidBlockHeight: 0 };
  const budget = [ComputeBudgetProgram.setComputeUnitPrice({ microLamports })];
  return new Transaction(header).add(...budget, toInstruction(call));
}

const data = limitData(7n);
const unsigned = solanaTransaction(1000);

/** Texts that each set an outbound limit of 7. */
export const texts: Record<string, string> = {
  "a list of calls": JSON.stringify({ chain: "Base", from: owner, calls: [{ to: manager, value: "0", data }] }),
  "a proposal's lists": JSON.stringify({ targets: [manager], values: [0], calldatas: [data] }),
  "a proposal's lists, with signatures": JSON.stringify({
    ...{ targets: [manager], values: ["0"] },
    ...{ signatures: ["setOutboundLimit(uint256)"], calldatas: [slice(data, 4)] },
  }),
  "bare `propose` calldata": wrappings["a Governor"](manager, data),
  "a vote that has an agent make the call": oneCall(
    evm(99),
    calldata("newVote(bytes,string)", script(owner, wrappings["an Aragon agent"](manager, data)), ""),
  ),
  "a governance message": governanceMessage(data).slice(2),
  "a VAA in hex": vaaOf(governanceMessage(data)),
  "a VAA in base64": base64.encode(Buffer.from(vaaOf(governanceMessage(data)).slice(2), "hex")),
  "a proposal for the guardians": `current_set_index: 4\n# A limit\nmessages: {\n sequence: 1\n nonce: 2\n evm_call: {
    chain_id: 30\n governance_contract: "${owner}"\n target_contract: "${manager}"\n abi_encoded_call: "${data.slice(2)}" }\n}`,
  "a list of Solana calls": JSON.stringify({ chain: "Solana", from: solana.owner, calls: [call] }),
  "a Solana message with a priority fee": base58.encode(unsigned.serializeMessage()),
  "a Solana transaction in base64": unsigned.serialize({ requireAllSignatures: false }).toString("base64"),
};
