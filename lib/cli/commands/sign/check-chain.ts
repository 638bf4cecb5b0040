import { vetChanges } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import type { ChainAccess } from "@/lib/imports/decode";
import type { Chain } from "@/lib/ntt/chains";
import { describeChange } from "@/lib/ntt/changes/describe";
import type { Finding } from "@/lib/ntt/finding";
import { unverifiedPeers } from "@/lib/ntt/plan";
import { isUserError, messageOf } from "@/lib/ntt/problem";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { nonceOf, openPayload, payloadCodecOf } from "@/lib/owners/codecs";
import { creditOf, isPending } from "@/lib/owners/progress";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { followLeg, staleReasons } from "@/lib/proposals/follow";
import { advances } from "@/lib/proposals/order";
import { changingLeg, deriveStatuses, isDead, isUndecided, legsAhead } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { verifyLeg } from "@/lib/proposals/verify";
import { mismatch } from "./refusal";

/** One chain's legs, as the signer's own endpoints show them. */
export interface CheckedChain {
  /** One that could not be checked has `progress.error`, so that no action is offered on it. */
  legs: Leg[];
  /** The ids of those whose `changes` were decoded here. */
  decoded: number[];
  findings: Finding[];
  readings: Readings;
}

const withError = (leg: Leg, error: string): Leg => ({ ...leg, progress: { ...leg.progress, error } });

/** Replaces the console's account of a leg with the chain's. Its word is taken only where it says not to sign. */
export async function follow({ connectTo }: ChainAccess, state: ChainState, legs: Leg[], leg: Leg): Promise<Leg> {
  const { error, stale } = leg.progress;
  if (error !== undefined) return withError(leg, `The console cannot follow it. ${error}`);
  const others = legs.filter((other) => other.id !== leg.id && other.payload.address === leg.payload.address);
  const taken = others.flatMap(({ progress }) => creditOf(progress.tracking) ?? []);
  try {
    const progress = await followLeg(connectTo(leg.chain), {
      state,
      leg,
      claims: async () => ({ taken, lookalikes: true }),
    });
    return { ...leg, progress: { ...progress, ...(stale && { stale }) } };
  } catch (thrown) {
    // A conflict is the chain's own answer: what it holds is not this payload.
    if (isUserError(thrown) && thrown.refusal === "conflict") throw thrown;
    return withError(leg, messageOf(thrown));
  }
}

/** A signature for a later nonce stays valid until that nonce is used, so the console must own up to the wait. */
function nonceFaults(legs: Leg[], leg: Leg, claimed: Leg): string[] {
  const nonce = nonceOf(leg.payload);
  if (nonce === null) return [];
  if (!Number.isSafeInteger(nonce)) return ["Its nonce is not a whole number."];
  const { waitingForNonce: current } = leg.progress;
  if (current !== null && claimed.progress.waitingForNonce === null)
    return [`The console says that it is next, but it has nonce ${nonce}, and the multisig is at ${current}.`];
  const ahead = legsAhead(legs, leg).filter(({ payload }) => payload.address === leg.payload.address);
  const clash = ahead.some((other) => advances(other) && (nonceOf(other.payload) ?? -1) >= nonce);
  return clash ? [`Its nonce, ${nonce}, is not after that of the leg before it.`] : [];
}

function ownerFaults(state: ChainState, legs: Leg[], leg: Leg): string[] {
  const { payload, sender } = leg;
  const controller = state.controllers[payload.address];
  const { mismatches, votes } = payloadCodecOf(payload);
  const faults = ((controller && mismatches?.(payload, controller)) ?? []).map(({ message }) => message);
  if (leg.purpose !== "change") {
    const stranger = controller === undefined && votes !== null;
    return stranger ? [`It is for the multisig ${payload.address}, which has no part in this deployment.`] : faults;
  }
  const { callers } = unwrapCalls(asRead(state.controllers), openPayload(payload).calls);
  const other = callers.map((caller) => caller ?? payload.address).find((caller) => caller !== sender);
  if (other !== undefined) return [`Its calls would come from ${other}, and the console says from ${sender}.`];
  return [...faults, ...(leg.changes.length === 0 ? ["It makes no change."] : staleReasons(state, legs, leg))];
}

/** Decodes a leg, and says where its bytes, or its place on the chain, are not what the console describes. */
function decode(state: ChainState, legs: Leg[], leg: Leg, claimed: Leg): { leg: Leg; faults: string[] } {
  const { changes, problems } = verifyLeg(state, legs, leg);
  const decoded = leg.purpose === "change" ? { ...leg, changes } : { ...leg, changes: [] };
  if (problems.length === 0)
    return { leg: decoded, faults: [...ownerFaults(state, legs, decoded), ...nonceFaults(legs, leg, claimed)] };
  const said = leg.changes.map((change) => describeChange(change, state.token).sentence).join("; ");
  return { leg: decoded, faults: [...problems, ...(said ? [`The console describes it as: ${said}.`] : [])] };
}

async function tryOut(
  access: ChainAccess,
  readings: Readings,
  state: ChainState,
  legs: Leg[],
  leg: Leg,
): Promise<{ leg: Leg; findings: Finding[] }> {
  const { chain } = leg;
  const critical = (code: string, message: string): Finding => ({ code, severity: "critical", chain, message });
  const [unverified] = unverifiedPeers(leg.changes, readings);
  if (unverified !== undefined) return { leg: withError(leg, unverified.message), findings: [] };
  try {
    const behindAnother = legsAhead(legs, leg).length > 0;
    const [simulation, changes] = await Promise.all([
      simulateLeg(access.connectTo(chain), { state, ...leg, behindAnother }),
      vetChanges(access, state, leg.changes),
    ]);
    const failure = `The leg on ${chain} would fail. ${simulation.message}`;
    return {
      leg: { ...leg, simulation, changes },
      findings: simulation.outcome === "failed" ? [critical("would-fail", failure)] : [],
    };
  } catch (error) {
    if (!isUserError(error) || error.refusal !== "invalid")
      return { leg: withError(leg, messageOf(error)), findings: [] };
    return { leg, findings: error.problems.map(({ message }) => critical("unsafe-target", message)) };
  }
}

/** Follows, decodes and simulates a proposal's legs on one chain. `given` holds a reading of it from just now. */
export async function checkChain(
  access: ChainAccess,
  proposal: Proposal,
  chain: Chain,
  given: Readings,
): Promise<CheckedChain> {
  const claims = proposal.legs.filter((leg) => leg.chain === chain).map((leg) => ({ ...leg, simulation: null }));
  const withStatuses = (legs: Leg[]): Leg[] => deriveStatuses({ ...proposal, legs }).legs;
  const result: CheckedChain = { legs: claims, decoded: [], findings: [], readings: {} };
  const refuse = (...faults: string[]): void =>
    void (faults.length > 0 && result.findings.push(mismatch(`${chain}: ${faults.join(" ")}`, chain)));
  const unread = (): CheckedChain => ({
    ...result,
    legs: withStatuses(claims.map((leg) => (isUndecided(leg) ? withError(leg, `${chain} cannot be read.`) : leg))),
  });
  try {
    result.legs = withStatuses(claims);
    if (!result.legs.some(advances)) return result;
    const { network, chains } = access.deployment;
    if (claims.some((leg) => leg.network !== network)) throw new Error(`It is not on ${network}, as your file is.`);
    if (!chains.some((desired) => desired.chain === chain)) throw new Error("Your file does not list this chain.");
    const first = stateOf(given, chain);
    if (first === null) return unread();

    const followed = await Promise.all(
      result.legs.map((leg) => (advances(leg) ? follow(access, first, claims, leg) : leg)),
    );
    // The reading may be from just before an execution, which would make the leg after it look stale.
    if (followed.some((leg, i) => leg.progress.phase !== claims[i]?.progress.phase))
      result.readings = await access.read([chain]);
    const readings = { ...given, ...result.readings };
    const state = stateOf(readings, chain);
    if (state === null) return unread();

    const legs = (result.legs = withStatuses(followed));
    for (const [i, claimed] of claims.entries()) {
      const leg = legs[i] ?? claimed;
      if (isDead(leg) && isPending(claimed.progress.phase))
        refuse(`The console says that its leg can still execute, but on chain it is ${leg.status}.`);
      const changing = changingLeg(legs, leg);
      if (!advances(leg) || (changing.purpose !== "change" && !advances(changing))) continue;
      // It throws for a payload that could not even be shown.
      payloadCodecOf(leg.payload).facts(leg.payload, leg.progress.tracking);
      const { leg: decoded, faults } = decode(state, legs, leg, claimed);
      legs[i] = decoded;
      result.decoded.push(leg.id);
      refuse(...faults);
      // Signing a helper leg is as good as signing the leg that it serves.
      if (changing.progress.error !== undefined) legs[i] = withError(decoded, changing.progress.error);
      if (faults.length > 0 || leg.purpose !== "change" || leg.progress.error !== undefined) continue;
      const tried = await tryOut(access, readings, state, legs, decoded);
      legs[i] = tried.leg;
      result.findings.push(...tried.findings);
    }
  } catch (error) {
    // A payload or a change that is too malformed to read is refused like any other.
    refuse(messageOf(error));
  }
  return result;
}
