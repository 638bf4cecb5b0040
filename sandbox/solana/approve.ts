import type { SquadsPayload } from "@/lib/owners/payload";
import { readMultisig } from "@/lib/owners/squads/accounts";
import { createCalls, voteCalls } from "@/lib/owners/squads/instructions";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { Connection } from "@/lib/rpc/connection";
import { multisigSigners } from "../signers";
import type { SolanaControls } from "./controls";
import { keypairOf } from "./send";

/** Has two signers put a payload on chain and approve it, without executing it. Gives its index. */
export async function approveOnSquads(
  chain: SolanaControls,
  connection: Connection,
  payload: SquadsPayload,
): Promise<number> {
  const [first, second] = multisigSigners;
  const index = (await readMultisig(connection, payload.multisig)).multisig.transactionIndex + 1;
  const calls = [
    ...createCalls({ payload, index, member: first.solana.address, approve: true }),
    ...voteCalls({ payload, index, member: second.solana.address, vote: "approve" }),
  ];
  await chain.send({ instructions: calls.map(toInstruction), signers: [first, second].map(keypairOf) });
  return index;
}
