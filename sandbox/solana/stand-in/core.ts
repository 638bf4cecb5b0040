import type { Address } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { addressBytes, derive, SYSTEM_PROGRAM } from "@/sandbox/solana/accounts";
import { wormholeBridge } from "@/sandbox/solana/cluster-layouts";
import { codec, pubkey, u16, u32, u64, u8, vector } from "@/sandbox/solana/layout-items";
import { CORE_PROGRAM } from "@/sandbox/solana/programs";
import { decodeOr, keyAt, keyOf, unmodelled, writeBytes, type Call, type Program } from "./call";
import { postVaa, verifySignatures } from "./core-vaas";
import { createAccount } from "./system";

const nonce = { name: "nonce", ...u32 } as const;
const payload = { name: "payload", ...vector } as const;

const postMessage = codec([
  { name: "instruction", ...u8, custom: 1, omit: true },
  nonce,
  payload,
  { name: "finalized", ...u8, custom: 1, omit: true },
]);

const postedMessage = codec([
  { name: "magic", binary: "bytes", custom: new TextEncoder().encode("msg\0"), omit: true },
  { name: "finalized", ...u8, custom: 32, omit: true },
  { name: "notYetSigned", binary: "bytes", custom: new Uint8Array(36), omit: true },
  { name: "submittedAt", ...u32 },
  nonce,
  { name: "sequence", ...u64 },
  { name: "chainId", ...u16 },
  { name: "emitter", ...pubkey },
  payload,
]);

const sequenceTracker = codec(u64);

const ROLES = ["bridge", "message", "emitter", "sequence", "payer", "feeCollector"] as const;
type Role = (typeof ROLES)[number];
const SIGNERS: Role[] = ["message", "emitter", "payer"];

export function invokePostMessage(call: Call, accounts: Record<Role, { address: Address }>, payload: Uint8Array): void {
  const keys = ROLES.map((role) =>
    keyOf(accounts[role].address, { signer: SIGNERS.includes(role), writable: role !== "emitter" }),
  );
  const data = postMessage.encode({ nonce: 0, payload });
  call.invoke({ program: CORE_PROGRAM, keys: [...keys, keyOf(SYSTEM_PROGRAM)], data }, [
    accounts.emitter.address,
    accounts.message.address,
  ]);
}

const INSTRUCTIONS: Record<number, Program> = { 1: publish, 2: postVaa, 7: verifySignatures };

/** A mock of the Wormhole core, which posts messages and VAAs. */
export function coreProgram(call: Call): void {
  const instruction = INSTRUCTIONS[call.data[0] ?? 0];
  if (!instruction) throw unmodelled(`Wormhole core instruction ${call.data[0]}`);
  instruction(call);
}

function publish(call: Call): void {
  const posted = decodeOr(postMessage, call.data, unmodelled("a message that does not wait for finality"));
  const key = (role: Role): Call["keys"][number] => keyAt(call, ROLES.indexOf(role));
  const at = (role: Role): Address => key(role).address;
  const malformed = unmodelled("how the Wormhole core refuses a message with wrong accounts or no fee");
  const bridge = decodeOr(wormholeBridge, call.account(at("bridge")).data, malformed);
  const collected = call.account(at("feeCollector")).lamports;
  const wellFormed =
    at("bridge") === derive(call.program, "Bridge").address &&
    at("feeCollector") === derive(call.program, "fee_collector").address &&
    at("sequence") === derive(call.program, "Sequence", addressBytes(at("emitter"))).address &&
    key("emitter").signer &&
    key("message").signer &&
    collected - bridge.collected >= bridge.fee;
  if (!wellFormed) throw malformed;
  writeBytes(call, at("bridge"), wormholeBridge.encode({ ...bridge, collected }));

  const create = (address: Address, data: Uint8Array): void => {
    createAccount(call, { payer: at("payer"), address, size: data.length });
    writeBytes(call, address, data);
  };
  if (call.account(at("sequence")).data.length === 0) create(at("sequence"), sequenceTracker.encode(0n));
  const sequence = sequenceTracker.decode(call.account(at("sequence")).data);
  call.log(`Program log: Sequence: ${sequence}`);
  writeBytes(call, at("sequence"), sequenceTracker.encode(sequence + 1n));
  const origin = {
    submittedAt: call.time.unixTimestamp,
    sequence,
    chainId: wormholeChainId("Solana"),
    emitter: at("emitter"),
  };
  create(at("message"), postedMessage.encode({ ...posted, ...origin }));
}
