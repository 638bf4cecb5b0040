import { safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { pausePayload } from "@/lib/owners/safe/pause";
import { multisigSigners } from "@/sandbox/signers";
import { fulfil } from "../../support/proposals";
import type { World } from "../world";
import { call, noteProposal, type StepKind } from "./step";

const signers = multisigSigners.slice(0, 2);

const armingOf = async (world: World, chain: string) =>
  (await call(world, "GET", "/api/emergency/arming")).arming.find((item: any) => item.chain === chain);

async function armSafe(world: World, chain: string) {
  const { chainId, pauses } = await armingOf(world, chain);
  const [{ token, terms }] = pauses;
  const typedData = safeTypedDataJson(pausePayload(terms, chainId));
  for (const signer of signers) {
    const request = { type: "evm-sign", chainId, from: signer.evm.address, typedData } as const;
    const signature = await fulfil(world.rig.sandbox, signer, request);
    const signatures = [{ token, nonce: terms.nonce, mayFail: terms.mayFail, signature }];
    await call(world, "POST", "/api/emergency/arming/signatures", { chain, signatures });
  }
  world.armedNonces.add(terms.nonce);
}

async function armSquads(world: World, chain: string) {
  for (const [i, signer] of signers.entries()) {
    const vote =
      i === 0 ? { action: "create" } : { action: "approve", index: (await armingOf(world, chain)).queued.at(-1).index };
    const step = { token: world.rig.slug, chain, address: signer.solana.address, ...vote };
    const request = await call(world, "POST", "/api/emergency/arming/squads/prepare", step);
    const result = await fulfil(world.rig.sandbox, signer, request);
    await call(world, "POST", "/api/emergency/arming/squads/submit", { ...step, result });
  }
}

export const pauseSteps: Record<string, StepKind> = {
  arm: {
    weight: 3,
    steps: (world) =>
      world.chains
        .filter(({ armed }) => !armed)
        .map(({ chain, polled }) => ({
          name: `arm ${chain}`,
          promised: polled,
          run: () => (chain === "Solana" ? armSquads : armSafe)(world, chain),
        })),
  },

  press: {
    weight: 2,
    steps(world) {
      async function run() {
        await call(world, "POST", "/api/emergency/press", { tokens: [world.rig.slug] });
        for (const chain of world.chains) chain.pressedAt = Date.now();
      }
      return [{ name: "press", promised: true, run }];
    },
  },

  stop: {
    weight: 3,
    steps(world) {
      async function run() {
        await call(world, "DELETE", "/api/emergency/press");
        for (const chain of world.chains) chain.pressedAt = null;
      }
      return world.chains.some(({ pressedAt }) => pressedAt !== null) ? [{ name: "stop", promised: true, run }] : [];
    },
  },

  "pause by kit": {
    weight: 1,
    steps: ({ chains }) =>
      chains
        .filter(({ armed, now }) => armed && !now.paused)
        .map((chain) => ({ name: `pause by kit ${chain.chain}`, run: chain.sendArmedPause })),
  },

  "propose pause": {
    weight: 1,
    steps: (world) =>
      world.chains
        .filter(({ now }) => !now.paused)
        .map(({ chain, polled }) => ({
          name: `propose pause ${chain}`,
          promised: polled,
          async run() {
            const input = { token: world.rig.slug, chains: [chain] };
            noteProposal(world, (await call(world, "POST", "/api/emergency/proposals/pause", input)).proposal, "pause");
          },
        })),
  },

  "propose unpause": {
    weight: 3,
    steps(world) {
      async function run() {
        const input = { token: world.rig.slug, reason: "It is fixed." };
        noteProposal(world, (await call(world, "POST", "/api/emergency/proposals/unpause", input)).proposal, "unpause");
      }
      return world.chains.some(({ now }) => now.paused) ? [{ name: "propose unpause", run }] : [];
    },
  },
};
