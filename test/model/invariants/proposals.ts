import { expect } from "vitest";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { movesForward, offeredActions } from "@/lib/proposals/offers";
import type { Transaction } from "../oracle/oracle";
import { isAfter, setsOf, type ModelLeg, type World } from "../world";

export const executionOf = ({ on, status, progress }: ModelLeg) =>
  status === "executed" ? on.history.find(({ id }) => id === progress.transaction?.id) : undefined;

export const isOffered = (leg: ModelLeg) => offeredActions(leg).some(movesForward);

const wasWanted = (world: World, leg: ModelLeg, transaction: Transaction) =>
  leg.purpose !== "change" || !isAfter(leg.on, transaction, world.cancelled.get(leg.proposalId));

/** The statuses that the console may give to a leg in each phase. It can be executed by a copy in any. */
const STATUSES = {
  unsent: ["unsent", "stale", "withdrawn"],
  voting: ["voting", "stale", "withdrawn"],
  queued: ["waiting", "stale", "withdrawn"],
  executable: ["ready", "stale", "withdrawn"],
  // Of legs with the same bytes, only one is credited.
  executed: ["superseded", "withdrawn"],
  superseded: ["superseded", "withdrawn"],
  rejected: ["rejected"],
  cancelled: ["cancelled"],
};

export const proposalInvariants: Record<string, (world: World) => unknown> = {
  "an executed leg names the transaction that did it"(world) {
    for (const leg of world.legs.filter(({ status }) => status === "executed")) {
      const transaction = executionOf(leg)!;
      expect(transaction?.sets, `What the transaction of ${leg.name} did`).toEqual(leg.sets);
      expect(isAfter(leg.on, transaction, world.made.get(leg.proposalId)!.at), `${leg.name} came first`).toBe(true);
      const owners = world.legs.filter(({ standing }) => standing.key === transaction.executes);
      const wanted = owners.filter((owner) => wasWanted(world, owner, transaction));
      // A copy made in another tool counts, but only for a leg that was wanted, and if it is no other leg's own.
      const isCopy = wanted.length === 0 && leg.purpose === "change" && wasWanted(world, leg, transaction);
      const rightful = (wanted.length > 0 ? wanted : owners).map(({ name }) => name);
      if (!isCopy) expect(rightful, `Whose transaction ${transaction.id} is`).toContain(leg.name);
    }
  },

  "a transaction is credited once"({ legs, chains }) {
    for (const transaction of chains.flatMap(({ history }) => history)) {
      const credited = legs.filter((leg) => executionOf(leg) === transaction).map(({ name }) => name);
      expect(credited.slice(1), `Beside ${credited[0]}, ${transaction.id} is credited to`).toEqual([]);
    }
  },

  "a leg whose own transaction has executed is executed"({ legs }) {
    for (const leg of legs.filter(({ on, standing }) => on.polled && standing.phase === "executed")) {
      // Nobody signed it, so whoever sent the same bytes wrote them anew.
      if (leg.status === "withdrawn" && leg.progress.approvals.length === 0) continue;
      const credited =
        leg.status === "executed" || legs.some((other) => executionOf(other)?.executes === leg.standing.key);
      expect(credited, `${leg.name} has executed, and is ${leg.status}`).toBe(true);
    }
  },

  "a leg's status is the chain's"({ legs }) {
    for (const leg of legs.filter(({ on, status }) => on.polled && status !== "executed")) {
      const { name, status, standing, progress } = leg;
      expect(progress.error, `The error of ${name}`).toBeUndefined();
      expect(STATUSES[standing.phase], `The statuses of ${name}, ${standing.phase} on chain`).toContain(status);
      if (status === "withdrawn" && progress.approvals.length > 0) {
        expect(["voting", "queued", "executable"], `${name} is said to be live`).toContain(standing.phase);
      }
    }
  },

  "only a change from the chain's present value is offered"({ legs }) {
    for (const leg of legs.filter((leg) => leg.on.polled && isOffered(leg))) {
      const before = setsOf(leg.changes.map(changeToJson).map(({ kind, before }) => ({ kind, after: before })));
      expect(leg.on.now, `What ${leg.name} starts from`).toMatchObject(before);
    }
  },

  "a planned change is offered only while the config asks for it"({ legs, made }) {
    for (const leg of legs.filter(
      (leg) => leg.on.polled && isOffered(leg) && made.get(leg.proposalId)!.by === "plan",
    )) {
      expect(leg.on.wanted, `The config, against ${leg.name}`).toMatchObject(leg.sets);
    }
  },

  "a proposal is executed exactly when all its changes are"({ proposals }) {
    for (const { id, status, legs } of proposals) {
      const done = legs.filter(({ purpose }) => purpose === "change").map((leg) => leg.status === "executed");
      expect(status === "executed", `#${id} is ${status}`).toBe(!done.includes(false));
      expect(status === "half-executed", `#${id} is ${status}`).toBe(done.includes(true) && done.includes(false));
    }
  },

  "a cancelled proposal stays cancelled"({ proposals, legs, cancelled }) {
    for (const { id, status, withdrawn } of proposals.filter(({ id }) => cancelled.has(id))) {
      expect(withdrawn, `#${id}`).toBe("cancelled");
      // Signatures outlive a cancellation. The first invariant says whether an execution is truly its own.
      expect(["cancelled", "half-executed", "executed"], `The statuses of #${id}`).toContain(status);
      const asking = legs.filter((leg) => leg.proposalId === id && leg.purpose === "change" && isOffered(leg));
      expect(
        asking.map(({ name }) => name),
        "Still offered",
      ).toEqual([]);
    }
  },

  "no two legs follow one Squads transaction"({ legs }) {
    const indexes = legs.flatMap(({ progress }) => progress.tracking.index ?? []);
    expect(indexes).toEqual([...new Set(indexes)]);
  },
};
