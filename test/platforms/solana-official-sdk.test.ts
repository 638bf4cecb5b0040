import anchor from "@coral-xyz/anchor";
import { Connection, PublicKey, type TransactionInstruction } from "@solana/web3.js";
import { UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { NTT, SolanaNtt } from "@wormhole-foundation/sdk-solana-ntt";
import { describe, expect, it } from "vitest";
import { MAX_U64 } from "@/lib/ntt/amount";
import { type SolanaCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import { fromHex } from "@/lib/platforms/solana/bytes";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { fromInstruction } from "@/lib/platforms/solana/tx/instruction";
import { change, newAddress, OWNER, route, tokens, universal } from "../support/solana-platform";
import { decode, encode, minter, pending, rig, second, state, useOpenState } from "./solana-codec-rig";

useOpenState();

describe("against the official SDK", () => {
  const owner = new PublicKey(OWNER);
  const peer = (byte: string) => ({ chain: "BaseSepolia", address: new UniversalAddress(universal(byte)) }) as const;

  function official(version: string, transceiver: string, svmShims?: object): any {
    const { rpcUrl, coreBridge, manager, token } = rig.chain;
    const ntt = { manager, token, transceiver: { wormhole: transceiver }, svmShims };
    return new SolanaNtt("Testnet", "Solana", new Connection(rpcUrl), { coreBridge, ntt } as any, version);
  }

  async function expectSame(ours: SolanaCall | undefined, theirs: Promise<TransactionInstruction>) {
    expect(ours).toEqual(fromInstruction(await theirs));
  }

  const firstOf = async (transactions: AsyncGenerator<any>) =>
    (await transactions.next()).value.transaction.transaction.instructions[0];

  it.each(["1.0.0", "2.0.0", "3.0.0"])("builds the same manager calls on %s", async (version) => {
    const sdk = official(version, state.manager);
    const one = (item: Change) => encode([item], { version })[0];
    const [setPeer] = encode(route("BaseSepolia", state.manager), { version });
    await expectSame(setPeer, firstOf(sdk.setPeer(peer("aa"), 18, tokens(500).units, OWNER)));
    await expectSame(one(change("outbound-limit", tokens(5))), firstOf(sdk.setOutboundLimit(tokens(5).units, OWNER)));
    const inbound = change("inbound-limit", tokens(6), { peerChain: "Sepolia" });
    await expectSame(one(inbound), firstOf(sdk.setInboundLimit("Sepolia", tokens(6).units, OWNER)));
    await expectSame(one(change("paused", true)), firstOf(sdk.pause(OWNER)));
    await expectSame(one(change("paused", false)), firstOf(sdk.unpause(OWNER)));
    const added = newAddress();
    const register = official(version, added).createRegisterTransceiverIx(0, owner, owner);
    await expectSame(one(change("transceiver-add", added)), register);
    const newOwner = new PublicKey(pending);
    await expectSame(
      one(change("owner", pending)),
      NTT.createTransferOwnershipInstruction(sdk.program, { owner, newOwner }),
    );
    await expectSame(
      one(change("claim-owner", pending)),
      NTT.createClaimOwnershipInstruction(sdk.program, { newOwner }),
    );
  });

  it("builds the same calls that arrive in 3.0.0", async () => {
    const sdk = official("3.0.0", second);
    await expectSame(encode([change("threshold", 2)])[0], sdk.createSetThresholdInstruction(owner, 2));
    const remove = change("transceiver-remove", null, { before: second });
    await expectSame(encode([remove])[0], sdk.createDeregisterTransceiverIx(0, owner));
    const accept = NTT.createAcceptTokenAuthorityInstruction(sdk.program, await sdk.getConfig(), {
      currentAuthority: owner,
    });
    await expectSame(encode([minter()], { paused: true })[0], accept);
  });

  it.each(["built-in", "standalone", "shimmed"])("builds the same calls on a %s transceiver", async (type) => {
    const transceiver = type === "built-in" ? state.manager : second;
    const isShimmed = type === "shimmed";
    const sdk = official("3.0.0", transceiver, isShimmed ? {} : undefined);
    const theirs = await sdk.getWormholeTransceiver();
    const solana = { ...state.solana!, shimmed: isShimmed ? [second] : [] };
    const id = change("broadcast", "id", { transceiver });
    const changes = [
      route("BaseSepolia", transceiver)[2]!,
      id,
      change("broadcast", "peer", { transceiver, peerChain: "Sepolia" }),
    ];
    const calls = encode(changes, { solana });
    const message = new PublicKey(FRESH_SIGNER);
    await expectSame(calls[0], firstOf(theirs.setPeer(peer("bb"), OWNER)));
    await expectSame(calls[1], theirs.createBroadcastWormholeIdIx(owner, await sdk.getConfig(), message));
    await expectSame(calls[2], theirs.createBroadcastWormholePeerIx("Sepolia", owner, message));
    expect(decode(calls)).toEqual(changes);
  });

  it("writes arguments that Anchor's coder reads back", () => {
    const coder = new anchor.BorshInstructionCoder(official("3.0.0", second).program.idl);
    const [call] = encode([change("outbound-limit", { units: MAX_U64, decimals: 9 })]);
    const { name, data } = coder.decode(Buffer.from(fromHex(call!.data))) as any;
    expect([name, data.args.limit.toString()]).toEqual(["setOutboundLimit", `${MAX_U64}`]);
  });

  it("does not pass off ownership in one unchecked step as a known change", async () => {
    const args = { owner, newOwner: new PublicKey(pending) };
    const call = await NTT.createTransferOwnershipOneStepUncheckedInstruction(official("3.0.0", second).program, args);
    expect(decode([fromInstruction(call)])).toMatchObject([{ after: { reason: expect.stringContaining(pending) } }]);
  });
});
