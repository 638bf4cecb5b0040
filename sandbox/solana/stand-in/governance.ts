import { toUniversal, type Address } from "@/lib/ntt/address";
import { fromHex } from "@/lib/ntt/hex";
import { discriminator } from "@/lib/platforms/solana/bytes";
import { addressOf, sameBytes } from "@/sandbox/solana/accounts";
import { postedVaa } from "@/sandbox/solana/cluster-layouts";
import { bool, codec, pubkey, u8 } from "@/sandbox/solana/layout-items";
import { CORE_PROGRAM } from "@/sandbox/solana/programs";
import { anchorProgram, type Context } from "./anchor";
import { anchorError, governanceError } from "./anchor-errors";
import { decodeOr } from "./call";

const SOLANA = 1;
const EMITTER = fromHex(toUniversal("0x04"));

const message = codec([
  { name: "module", binary: "bytes", custom: Buffer.from("GeneralPurposeGovernance".padStart(32, "\0")), omit: true },
  { name: "action", binary: "uint", size: 1, custom: 2, omit: true },
  { name: "chain", binary: "uint", size: 2, custom: SOLANA, omit: true },
  { name: "governance", ...pubkey },
  { name: "program", ...pubkey },
  {
    name: "keys",
    binary: "array",
    lengthSize: 2,
    layout: [
      { name: "address", ...pubkey },
      { name: "signer", ...bool },
      { name: "writable", ...bool },
    ],
  },
  { name: "data", binary: "bytes", lengthSize: 2 },
]);

const replayProtection = codec([
  { name: "type", binary: "bytes", custom: discriminator("account", "ReplayProtection"), omit: true },
  { name: "bump", ...u8 },
]);

const origin = codec([
  { name: "chainId", binary: "uint", size: 2 },
  { name: "sequence", binary: "uint", size: 8 },
]);

const placeholder = (name: string): Address => addressOf(Buffer.from(name.padEnd(32, "\0")));

function governance(context: Context): void {
  const payer = context.takeSigner("payer");
  const owner = context.take("governance");
  const vaa = context.takeAccount("vaa", postedVaa, [CORE_PROGRAM]);
  const signed = decodeOr(message, vaa.value.payload, anchorError("AccountDidNotDeserialize", vaa));
  const [program, replay] = [context.take("program"), context.take("replay")];
  context.takeProgram();

  const [{ chainId, emitter }, bigEndian] = [vaa.value, origin.encode(vaa.value)];
  const seeds = ["replay", bigEndian.subarray(0, 2), emitter, bigEndian.subarray(2)];
  context.create(replay, { type: replayProtection, seeds, payer }, (bump) => ({ bump }));
  context.mutable(payer, owner);
  context.derived(owner, ["governance"]);
  if (chainId !== SOLANA) throw governanceError("InvalidGovernanceChain", vaa);
  if (!sameBytes(emitter, EMITTER)) throw governanceError("InvalidGovernanceEmitter", vaa);
  if (signed.governance !== context.call.program) throw governanceError("InvalidGovernanceProgram", vaa);
  if (!context.call.account(program.address).executable) throw anchorError("ConstraintExecutable", program);

  const meant = { [placeholder("owner")]: owner.address, [placeholder("payer")]: payer.address };
  const keys = signed.keys.map((key) => ({ ...key, address: meant[key.address] ?? key.address }));
  context.call.invoke({ program: signed.program, keys, data: signed.data }, [owner.address]);
}

/** Wormhole's governance program, which makes the call in a posted VAA, once. */
export const governanceProgram = anchorProgram(["governance"], { governance });
