import { keccak_256 } from "@noble/hashes/sha3";
import type { Address } from "@/lib/ntt/address";
import { derive, sameBytes, SECP256K1_PROGRAM } from "@/sandbox/solana/accounts";
import { guardianSet, guardianSetAddress, postedVaa } from "@/sandbox/solana/cluster-layouts";
import { bool, bytes32, codec, u16, u32, u64, u8, vector, type Codec } from "@/sandbox/solana/layout-items";
import { decodeOr, Failure, keyAt, unmodelled, writeBytes, type Call } from "./call";
import { checksIn } from "./secp256k1";
import { createAccount } from "./system";

/** The core's own errors, by the number that it logs. */
const ERRORS = {
  GuardianSetMismatch: 0,
  InstructionAtWrongIndex: 1,
  InvalidHash: 10,
  InvalidSecpInstruction: 11,
  PostVAAConsensusFailed: 13,
  PostVAAGuardianSetExpired: 14,
};
const UNSIGNED = 0xff;

const signatureSet = codec([
  { name: "signed", binary: "array", lengthSize: 4, lengthEndianness: "little", layout: bool },
  { name: "hash", ...bytes32 },
  { name: "guardianSet", ...u32 },
]);

const postVaaArgs = codec([
  { name: "instruction", ...u8 },
  { name: "version", ...u8 },
  { name: "guardianSet", ...u32 },
  { name: "timestamp", ...u32 },
  { name: "nonce", ...u32 },
  { name: "chainId", ...u16 },
  { name: "emitter", ...bytes32 },
  { name: "sequence", ...u64 },
  { name: "consistencyLevel", ...u8 },
  { name: "payload", ...vector },
]);

const signedBody = codec([
  { name: "timestamp", binary: "uint", size: 4 },
  { name: "nonce", binary: "uint", size: 4 },
  { name: "chainId", binary: "uint", size: 2 },
  { name: "emitter", ...bytes32 },
  { name: "sequence", binary: "uint", size: 8 },
  { name: "consistencyLevel", ...u8 },
  { name: "payload", binary: "bytes" },
]);

/** The core fails with code 0 whatever the reason, which only its log gives. */
const refusal = (reason: string): Failure => new Failure({ Custom: 0 }, `Program log: Error: ${reason}`);
const coreError = (name: keyof typeof ERRORS): Failure => refusal(`Custom(${ERRORS[name]})`);

function load<T>(call: Call, type: Codec<T>, address: Address): T {
  const { data, owner } = call.account(address);
  const value = decodeOr(type, data, refusal("IoError"));
  if (owner !== call.program) throw refusal("InvalidOwner");
  return value;
}

/** Records which guardians the instruction before this one has checked. */
export function verifySignatures(call: Call): void {
  const [payer, guardians, set] = [keyAt(call, 0), keyAt(call, 1), keyAt(call, 2)];
  if (!payer.signer || !set.signer) throw refusal("InvalidSigner");
  const { index, keys } = load(call, guardianSet, guardians.address);
  if (guardians.address !== guardianSetAddress(index)) throw refusal("InvalidDerive");
  const previous = call.instructions[call.position - 1];
  if (!previous) throw coreError("InstructionAtWrongIndex");
  if (previous.program !== SECP256K1_PROGRAM) throw coreError("InvalidSecpInstruction");
  const checks = checksIn(previous.data, call);
  const hash = checks[0]?.message;
  if (hash?.length !== 32 || checks.some(({ message }) => !sameBytes(message, hash))) {
    throw unmodelled("how the Wormhole core refuses signatures of anything but one hash");
  }

  if (call.account(set.address).data.length === 0) {
    const data = signatureSet.encode({ signed: keys.map(() => false), hash, guardianSet: index });
    createAccount(call, { payer: payer.address, address: set.address, size: data.length });
    writeBytes(call, set.address, data);
  }
  const held = load(call, signatureSet, set.address);
  if (held.guardianSet !== index) throw coreError("GuardianSetMismatch");
  if (!sameBytes(held.hash, hash)) throw coreError("InvalidHash");
  const signed = [...held.signed];
  for (const [guardian, place] of call.data.subarray(1).entries()) {
    if (place === UNSIGNED) continue;
    const [key, signer] = [keys[guardian], checks[place]?.signer];
    if (!key || !signer || !sameBytes(key, signer)) throw new Failure("InvalidArgument");
    signed[guardian] = true;
  }
  writeBytes(call, set.address, signatureSet.encode({ ...held, signed }));
}

/** Stores a VAA that a quorum has signed. Posting one twice changes nothing. */
export function postVaa(call: Call): void {
  const vaa = decodeOr(postVaaArgs, call.data, refusal("IoError"));
  const [guardians, set, posted, payer] = [keyAt(call, 0), keyAt(call, 2), keyAt(call, 3), keyAt(call, 4)];
  const { index, keys, expiresAt } = load(call, guardianSet, guardians.address);
  const held = load(call, signatureSet, set.address);
  if (posted.address !== derive(call.program, "PostedVAA", held.hash).address) throw refusal("InvalidDerive");
  if (guardians.address !== guardianSetAddress(vaa.guardianSet)) throw refusal("InvalidDerive");
  if (call.account(posted.address).data.length > 0) return;
  if (expiresAt !== 0 && expiresAt < call.time.unixTimestamp) throw coreError("PostVAAGuardianSetExpired");
  if (held.guardianSet !== index) throw coreError("GuardianSetMismatch");
  if (!sameBytes(keccak_256(signedBody.encode(vaa)), held.hash)) throw coreError("InvalidHash");
  if (held.signed.filter(Boolean).length <= (keys.length * 2) / 3) throw coreError("PostVAAConsensusFailed");
  const data = postedVaa.encode({ ...vaa, signatureSet: set.address });
  createAccount(call, { payer: payer.address, address: posted.address, size: data.length });
  writeBytes(call, posted.address, data);
}
