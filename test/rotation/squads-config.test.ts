import { PublicKey } from "@solana/web3.js";
import { instructions } from "@sqds/multisig";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PERMISSIONS } from "@/lib/owners/roster";
import { actionBytes, createdConfig } from "@/lib/owners/squads/config-transaction";
import { configCall, memberActions, type MemberAction } from "@/lib/platforms/solana/squads-config";
import { fromInstruction } from "@/lib/platforms/solana/tx/instruction";
import { multisigSigners } from "@/sandbox/signers";

const key = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((bytes) => new PublicKey(bytes));
const action = fc.oneof(
  fc.tuple(key, fc.integer({ min: 0, max: 7 })).map(([member, mask]) => ({
    own: { type: "add", member: `${member}`, permissions: PERMISSIONS.filter((_, bit) => mask & (1 << bit)) },
    sdk: { __kind: "AddMember", newMember: { key: member, permissions: { mask } } },
  })),
  key.map((member) => ({
    own: { type: "remove", member: `${member}` },
    sdk: { __kind: "RemoveMember", oldMember: member },
  })),
  fc.integer({ min: 0, max: 65_535 }).map((threshold) => ({
    own: { type: "threshold", threshold },
    sdk: { __kind: "ChangeThreshold", newThreshold: threshold },
  })),
);

describe("a Squads config transaction", () => {
  it("has the bytes that Squads' SDK gives it, and no other bytes are read as it", () => {
    fc.assert(
      fc.property(fc.array(action, { minLength: 1, maxLength: 6 }), (list) => {
        const own = list.map((each) => each.own as MemberAction);
        const data = actionBytes(list.map((each) => each.sdk as any));
        expect([configCall("", own).data, memberActions({ data })]).toEqual([data, own]);
        for (const other of [`${data}00`, data.slice(0, -2)]) expect(memberActions({ data: other as any })).toBeNull();
      }),
    );
  });

  it("is read from the calls that create it, unless they also approve something else", () => {
    const [multisigPda, creator] = multisigSigners.map(({ solana }) => new PublicKey(solana.address));
    const common = { multisigPda, creator, member: creator, transactionIndex: 5n };
    const create = instructions.configTransactionCreate({
      ...common,
      actions: [{ __kind: "ChangeThreshold", newThreshold: 3 }],
    });
    const open = instructions.proposalCreate(common);
    const approve = (transactionIndex: bigint) => instructions.proposalApprove({ ...common, transactionIndex });
    const read = (...all: (typeof create)[]) => createdConfig(all.map(fromInstruction));
    const expected = configCall(`${multisigPda}`, [{ type: "threshold", threshold: 3 }]);
    expect([read(create), read(create, open), read(create, open, approve(5n))]).toEqual(Array(3).fill(expected));
    expect([read(create, open, approve(4n)), read(create, approve(4n)), read(open)]).toEqual([null, null, null]);
  });
});
