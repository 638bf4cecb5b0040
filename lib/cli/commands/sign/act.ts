import type { ChainAccess } from "@/lib/imports/decode";
import type { WalletRequest } from "@/lib/ntt/call";
import { sameChanges } from "@/lib/ntt/changes/apply";
import { conflict, isUserError, messageOf, UserError } from "@/lib/ntt/problem";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { driverOf } from "@/lib/owners/drivers";
import type { Action } from "@/lib/owners/payload";
import { poll } from "@/lib/platforms/poll";
import { mayAct, offeredActions } from "@/lib/proposals/offers";
import { signingAction } from "@/lib/proposals/order";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { checkAndSign, requestProblems } from "@/lib/transactions/sign";
import { submitTransaction } from "@/lib/transactions/submit";
import { checkChain, follow } from "./check-chain";
import type { Account } from "./keys";
import { mismatch, Refused } from "./refusal";
import type { Session } from "./session";

export interface Sitting {
  access: ChainAccess;
  session: Session;
  /** From when the proposal was shown. */
  readings: Readings;
  /** The legs that the signer was shown. No other bytes are signed, whatever the console sends later. */
  shown: Leg[];
}

export type Goal = "sign" | "execute";

export interface Done {
  leg: Leg;
  action: Action;
  transactionId: string | null;
}

interface Aim {
  goal: Goal;
  account: Account;
  onDone(done: Done): void;
}

/** A leg as its chain shows it now, among the others on that chain. */
interface Rechecked {
  leg: Leg;
  legs: Leg[];
  readings: Readings;
}

/** The proposal as the console has it now, since others sign too. */
export async function latest({ session, shown }: Sitting): Promise<Proposal> {
  const proposal = await session.proposal();
  const fixed = ({ chain, purpose, parentId, payload }: Leg): string =>
    toStoredJson([chain, purpose, parentId, payload]);
  const swapped = shown.filter((was) => !proposal.legs.some((now) => now.id === was.id && fixed(now) === fixed(was)));
  if (swapped.length === 0) return proposal;
  throw new Refused(
    swapped.map(({ chain }) => mismatch(`${chain}: its leg is no longer the one that you were shown.`, chain)),
  );
}

/** Checks a leg afresh: a prompt or a device may have been waiting for hours. */
async function recheck(sitting: Sitting, shown: Leg): Promise<Rechecked> {
  const { access } = sitting;
  const proposal = await latest(sitting);
  const readings = { ...sitting.readings, ...(await access.read([shown.chain])) };
  const { legs, decoded, findings } = await checkChain(access, proposal, shown.chain, readings);
  if (findings.length > 0) throw new Refused(findings);
  const leg = legs.find(({ id }) => id === shown.id) ?? shown;
  if (leg.progress.error !== undefined) throw new UserError(leg.progress.error, "unavailable");
  if (decoded.includes(leg.id) && !sameChanges(leg.changes, shown.changes))
    throw conflict("The chain has changed since this leg was shown. Run this again to read it anew.");
  return { leg, legs, readings };
}

const isThrough = ({ status }: Leg): boolean => status === "executed" || status === "scheduled";

/** What is left to do, or null where someone else has got there first. It throws if the goal is out of reach. */
function nextAction(leg: Leg, goal: Goal, { address }: Account): Action | null {
  if (isThrough(leg)) return null;
  const { status, progress } = leg;
  if (goal === "execute" && offeredActions(leg).includes(goal) && mayAct(leg, goal, address)) return goal;
  if (goal === "sign") {
    const action = signingAction(leg, address);
    if (action !== undefined) return action;
    if (status === "ready" || status === "waiting" || progress.approvals.includes(address)) return null;
  }
  throw conflict(`${address} cannot ${goal} it now: it is ${status}.`);
}

/** The console's request carries the audit log's anchor. Its gas limit, which no check covers, gives way to our own. */
function withOwnGas(request: WalletRequest, own: WalletRequest): WalletRequest {
  return "gas" in request || "gas" in own
    ? ({ ...request, gas: "gas" in own ? own.gas : undefined } as WalletRequest)
    : request;
}

async function prepare(
  { access, session }: Sitting,
  leg: Leg,
  action: Action,
  { address }: Account,
): Promise<WalletRequest> {
  const {
    payload,
    signatures,
    progress: { tracking },
  } = leg;
  // The same trial run as the console's, on the signer's own endpoints.
  const own = await driverOf(payload).prepare(access.connectTo(leg.chain), {
    leg: { payload, signatures, tracking },
    action,
    actor: address,
  });
  return withOwnGas(Object(await session.prepare(leg, action, address)) as WalletRequest, own);
}

/** Checks a request against the leg's own bytes, and only then hands it to the key. */
function signChecked(
  { network, chain, payload, progress }: Leg,
  action: Action,
  request: WalletRequest,
  { address, signer }: Account,
): Promise<string> {
  const check = (): string[] =>
    payloadCodecOf(payload).check({ payload, action, request, index: progress.tracking.index });
  const signing = { network, chain, address, request, check };
  const problems = requestProblems(signing);
  if (problems.length === 0) return checkAndSign(signer, signing);
  throw new Refused([mismatch(`${chain}: the console asks for something else. ${problems.join(" ")}`, chain)]);
}

/** Sends through the signer's own endpoints. `unheard` is why the console could not be told of it. */
async function send(
  { access, session }: Sitting,
  leg: Leg,
  action: Action,
  result: string,
): Promise<{ transactionId: string; unheard: string | null }> {
  let told: Promise<string | null> = Promise.resolve(null);
  // The console is told before the wait, so that it follows the transaction even if this run is cut short.
  const afterSend = async (): Promise<void> =>
    void (told = session.submit(leg, action, result).then(() => null, messageOf));
  const { transactionId, reverted } = await submitTransaction(access.connectTo(leg.chain), { result, afterSend });
  const unheard = await told;
  if (reverted) throw conflict(`${transactionId} was mined, but reverted, so it changed nothing.`);
  return { transactionId, unheard };
}

/** Waits until the signer's own endpoints show a transaction's effect. */
async function confirm(
  { access }: Sitting,
  { leg, legs, readings }: Rechecked,
  { goal, account }: Aim,
  id: string,
): Promise<void> {
  const { progress } = leg;
  const state = stateOf(readings, leg.chain);
  const sent = { ...leg, progress: { ...progress, tracking: { ...progress.tracking, sent: [id] } } };
  const phase = await poll(async () => {
    const now = state && (await follow(access, state, legs, sent)).progress;
    if (now === null || now.error !== undefined) return null;
    return now.phase !== progress.phase || (goal === "sign" && now.approvals.includes(account.address))
      ? now.phase
      : null;
  });
  if (phase === null)
    throw new UserError(`${id} was sent, and is not confirmed yet. Run this again once it is.`, "unavailable");
  if (goal === "execute" && phase !== "executed") throw conflict(`${id} was sent, but the leg is now ${phase}.`);
}

/** More transactions than one action takes. The console counts them, and each costs a fee. */
const MOST_STEPS = 12;

/** Takes one leg to a goal, and calls `onDone` once it is there. It does nothing where nothing is left to do. */
export async function advance(sitting: Sitting, shown: Leg, aim: Aim, steps = MOST_STEPS): Promise<void> {
  const { goal, account, onDone } = aim;
  const checked = await recheck(sitting, shown);
  const { leg } = checked;
  const action = nextAction(leg, goal, account);
  if (action === null) return;
  const request = await prepare(sitting, leg, action, account).catch(async (error: unknown) => {
    const raced = isUserError(error) && error.refusal === "conflict";
    if (raced && nextAction((await recheck(sitting, shown)).leg, goal, account) !== action) return null;
    throw error;
  });
  if (request === null) return advance(sitting, shown, aim, steps);
  const left = payloadCodecOf(leg.payload).stepsAfter?.(request) ?? 0;
  if (!(Number.isInteger(left) && left < steps))
    throw new UserError("Its last step is not confirmed yet. Run this again.", "unavailable");

  const result = await signChecked(leg, action, request, account);
  if (action === "sign") {
    await sitting.session.submit(leg, action, result);
    return onDone({ leg, action, transactionId: null });
  }
  const { transactionId, unheard } = await send(sitting, leg, action, result);
  if (left <= 0) {
    await confirm(sitting, checked, aim, transactionId);
    onDone({ leg, action, transactionId });
  }
  if (unheard !== null)
    throw new UserError(`${transactionId} was sent, but the console was not told. ${unheard}`, "unavailable");
  if (left > 0) return advance(sitting, shown, aim, left);
}
