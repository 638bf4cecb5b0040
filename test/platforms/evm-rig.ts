import { afterAll, afterEach, beforeAll } from "vitest";
import { multisigSigners } from "@/sandbox/signers";
import { callsFor, change, solanaPeer, startFixture, type Fixture } from "./evm-support";

export let f: Fixture;

/** One locking chain, put back as it was after each test. */
export function useLockingChain() {
  beforeAll(async () => void (f = await startFixture({ mode: "locking" })));
  afterEach(() => f.reset());
  afterAll(() => f.stop());
}

export const signers = multisigSigners.map(({ evm }) => evm.address);
export const execute = async (...changes: any[]) =>
  f.node.execSafe(f.node.ownerSafe, callsFor(changes, await f.read()));
export const route = (peerChain: string, address = solanaPeer) => [
  change("manager-peer", { address, decimals: 9 }, { peerChain }),
  change("inbound-limit", f.tokens(5n), { peerChain }),
  change("transceiver-peer", address, { peerChain, transceiver: f.node.transceiver }),
];
