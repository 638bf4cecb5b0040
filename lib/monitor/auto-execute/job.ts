import { raiseAlert } from "@/lib/alerts/queue";
import { appendAudit } from "@/lib/audit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { requirePlatform } from "@/lib/ntt/chains";
import { conflict } from "@/lib/ntt/problem";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { transactionsFor } from "@/lib/platforms";
import { gasWarnings } from "@/lib/proposals/gas";
import { prepareAction } from "@/lib/proposals/prepare";
import { findProposals, getProposal, legOf } from "@/lib/proposals/store";
import { legName } from "@/lib/proposals/story";
import { submitAction } from "@/lib/proposals/submit";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { rpcReason } from "@/lib/rpc/reason";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import type { Key } from "@/lib/signers/signer";
import { connectionFor } from "@/lib/tokens/endpoints";
import { checkAndSign } from "@/lib/transactions/sign";
import { entriesAbout, NOT_EXECUTED } from "./history";
import { autoPlan } from "./plan";
import { autoExecuting } from "./setting";

/** A transaction that keeps reverting, or is never mined, must not empty the key. */
const MOST_SENDS = 3;
const RESEND_MS = 5 * 60_000;
const RETRY_MS = 60_000;
const MOST_REPORTS = 5;

const actor = { type: "system" } as const;

/** Thrown where the key finds, at the last moment, that it should no longer send. That is no failure. */
class CalledOff extends Error {}

async function execute(pauses: ArmedPauses, proposal: Proposal, key: Key, legs: [Leg, ...Leg[]]): Promise<void> {
  const { db } = pauses;
  const [leg] = legs;
  const { network, chain, payload } = leg;
  const { address } = key;
  // Every chain's gas first, so that it does not start what it cannot finish.
  const wallets = [{ platform: requirePlatform(chain), address }];
  const [warning] = await gasWarnings(db, { token: proposal.token, legs, wallets });
  if (warning) throw conflict(warning.message);

  const step = { proposal: proposal.id, leg: leg.id, action: "execute" } as const;
  const request = await prepareAction(db, { ...step, address });
  // Preparing has read the chain afresh, and has taken long enough for someone to cancel, or to press the pause.
  async function confirm(): Promise<void> {
    const plan = await autoPlan(pauses, await getProposal(db, proposal.id));
    if (plan?.hold !== null || plan.legs[0].id !== leg.id) throw new CalledOff();
  }

  const [{ sendForGas }, connection] = await Promise.all([transactionsFor(chain), connectionFor(db, leg)]);
  if (sendForGas === undefined) throw conflict(`No gas key can send on ${chain}.`);
  const result = await checkAndSign(
    { perform: (checked) => sendForGas(connection, { key, request: checked, confirm }) },
    { network, chain, address, request, check: () => payloadCodecOf(payload).check({ payload, ...step, request }) },
  );
  await submitAction(db, { ...step, result, actor });
}

/** Tells the log of each new reason, and the channels once: people who rely on the key must know to step in. */
async function report(db: Db, { id, token, title }: Proposal, leg: Leg, reason: string): Promise<void> {
  const summary = `The gas key could not execute ${legName(leg)}. ${reason}`;
  const earlier = await entriesAbout(db, leg, NOT_EXECUTED);
  if (earlier.length >= MOST_REPORTS || earlier[0]?.summary === summary) return;
  const about = { token, proposal: id, chain: leg.chain };
  await db.$transaction(async (tx) => {
    await appendAudit(tx, { ...about, actor, kind: NOT_EXECUTED, summary, details: { leg: leg.id } });
    await raiseAlert(tx, {
      ...{ ...about, key: `not executed ${leg.id}`, causes: ["ready-to-execute"], path: `/proposals/${id}` },
      title: `Not executed automatically on ${leg.chain}: proposal #${id}, "${title}"`,
      lines: [summary, "Anyone can still execute it from their own wallet."],
    });
  });
}

/** Executes fully signed legs with the gas key, one of each proposal a run, where an admin has allowed it. */
export function autoExecuteJob(pauses: ArmedPauses, now: () => number = Date.now): Job {
  const retryAt = new Map<number, number>();

  async function advance(db: Db, proposal: Proposal): Promise<void> {
    const plan = await autoPlan(pauses, proposal);
    if (plan?.hold !== null) return;
    const [leg] = plan.legs;
    // Whoever sent it last, a second transaction would only race the first.
    const sends = await entriesAbout(db, leg, "leg.sent");
    if (sends[0] && now() - Date.parse(sends[0].at) < RESEND_MS) return;
    try {
      if (sends.filter((entry) => entry.actor.type === actor.type).length >= MOST_SENDS)
        throw conflict(`It was sent ${MOST_SENDS} times, and is not tried again.`);
      await execute(pauses, proposal, plan.key, plan.legs);
    } catch (error) {
      if (error instanceof CalledOff) return;
      retryAt.set(proposal.id, now() + RETRY_MS);
      const reason = rpcReason(error);
      if (reason === null) log.error({ error, proposal: proposal.id }, "Could not execute a leg automatically");
      const { status } = legOf(await getProposal(db, proposal.id), leg.id);
      // Someone may have executed or cancelled it first, which is no failure.
      if (["executed", "scheduled", "withdrawn"].includes(status)) retryAt.delete(proposal.id);
      else await report(db, proposal, leg, reason ?? "The console's log says why.");
    }
  }

  return {
    name: "auto-execute",
    everySeconds: () => Math.min(2, settings().pollSeconds),
    async run(db) {
      const tokens = await autoExecuting(db);
      if (tokens.length === 0) return;
      for (const [id, at] of retryAt) if (at <= now()) retryAt.delete(id);
      const where = { tokenSlug: { in: tokens }, open: true, withdrawn: null, legs: { some: { status: "ready" } } };
      for (const proposal of await findProposals(db, { where })) {
        if (!retryAt.has(proposal.id)) await advance(db, proposal);
      }
    },
  };
}
