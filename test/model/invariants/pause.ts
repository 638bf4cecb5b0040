import { expect } from "vitest";
import { pauseSender } from "@/sandbox/signers";
import { summarizeTokens } from "@/lib/tokens/summary";
import type { Setting, Transaction } from "../oracle/oracle";
import { isAfter, originOf, SETTINGS, setsOf, type ModelChain, type World } from "../world";
import { executionOf, isOffered } from "./proposals";

export const isByButton = ({ sender }: Transaction) =>
  [pauseSender.evm.address, pauseSender.solana.address].includes(sender);

/** What paused the chain, where the console can know. Polls cannot tell apart two pauses that fall between them. */
function pauseOf(chain: ModelChain): Transaction | undefined {
  const pause = chain.now.paused ? originOf(chain, "paused") : undefined;
  const seenAlone = chain.visible.some(({ transactions: [first, second] }) => first === pause && !second);
  const isKnown = pause && (isByButton(pause) || seenAlone);
  return isKnown ? pause : undefined;
}

/** Whether the chain is paused, and not by a routine proposal. */
function isHeld({ legs, made }: World, chain: ModelChain): boolean {
  const pause = pauseOf(chain);
  if (pause === undefined) return false;
  const leg = legs.find((leg) => executionOf(leg) === pause);
  return isByButton(pause) || leg === undefined || made.get(leg.proposalId)!.by === "pause";
}

export const pauseInvariants: Record<string, (world: World) => unknown> = {
  async "no plan unpauses a held pause"(world) {
    const { changes } = (await world.rig.admin.get(`/api/tokens/${world.rig.slug}`)).body;
    for (const chain of world.chains.filter((chain) => chain.polled && isHeld(world, chain))) {
      const planned = setsOf(changes.filter((change: any) => change.chain === chain.chain));
      expect(planned.paused, `The plan for ${chain.chain}`).not.toBe(false);
    }
  },

  "only an unpause that was asked for during a held pause is offered"(world) {
    for (const leg of world.legs.filter((leg) => leg.sets.paused === false && isOffered(leg))) {
      if (!leg.on.polled || !isHeld(world, leg.on)) continue;
      const { by, at } = world.made.get(leg.proposalId)!;
      expect(by, `What made ${leg.name}`).not.toBe("plan");
      expect(isAfter(leg.on, pauseOf(leg.on)!, at), `${leg.name} is older than the pause`).toBe(false);
    }
  },

  "a press is open until it ends, and then stays ended"({ chains }) {
    for (const { chain, view, pressedAt, polled, now } of chains) {
      expect(view.press?.status === "open", `The press on ${chain} is ${view.press?.status}`).toBe(pressedAt !== null);
      if (polled && !now.paused) expect(view.press?.status, `The press on ${chain}`).not.toBe("paused");
    }
  },

  "a press shows only its own pause"({ chains }) {
    for (const chain of chains.filter(({ view, polled }) => polled && view.press?.status === "paused")) {
      const { transactionId } = chain.view.press!.progress as { transactionId?: string };
      if (transactionId && pauseOf(chain))
        expect(transactionId, `The pause of ${chain.chain}`).toBe(pauseOf(chain)!.id);
    }
  },

  "the emergency page shows the chain's state, or that it is not known"({ chains }) {
    for (const { chain, view, now, polled, silent } of chains) {
      if (polled) expect(view.state, chain).toBe(now.paused ? "paused" : "running");
      if (silent) expect(view.state, `${chain}, which is down`).toBe("unknown");
    }
  },

  async "a chain is ready exactly when its pause would go through"({ chains }) {
    for (const { chain, view, now, armed, polled, silent, hasStandingUnpause } of chains) {
      if (silent) expect(["ready", "paused"], `${chain}, which is down`).not.toContain(view.readiness.status);
      if (!polled) continue;
      const ready = armed && !now.paused && !(await hasStandingUnpause());
      expect(view.readiness.status === "ready", `${chain} is ${JSON.stringify(view.readiness)}`).toBe(ready);
      if (!now.paused) expect(view.route.kind === "armed", `${chain}: ${view.route.description}`).toBe(armed);
    }
  },

  async "the overview is in sync exactly when the chains are"(world) {
    const { chains, rig } = world;
    if (!chains.every(({ polled, silent }) => polled || silent)) return;
    const [{ sync, paused, unread }] = (await summarizeTokens(rig.db)) as [any];
    const { findings } = (await rig.admin.get(`/api/tokens/${rig.slug}`)).body;
    const saysHeld = ({ chain, now }: ModelChain) =>
      now.paused && findings.some((finding: any) => finding.code === "pause-held" && finding.chain === chain);
    const differs = (chain: ModelChain, key: Setting) =>
      chain.now[key] !== chain.wanted[key] && !(key === "paused" && saysHeld(chain));
    const drifts = chains.some((chain) => SETTINGS.some((key) => differs(chain, key)));
    expect({ sync, paused, unread }).toEqual({
      sync: chains.some(({ silent }) => silent) ? "unknown" : drifts ? "drift" : "in-sync",
      paused: chains.filter(({ polled, now }) => polled && now.paused).length,
      unread: chains.filter(({ silent }) => silent).length,
    });
  },
};
