import { compareAmounts, displayAmount, type Amount } from "../amount";
import { platformOf, type Chain } from "../chains";
import type { Deployment } from "../deployment";
import { heldBy, stateOf, type ChainState, type Mode, type Readings, type SupplyLog } from "../state";
import type { Observation } from "./observation";

/** One chain's share of the locked or minted supply. */
export interface ChainCollateral {
  chain: Chain;
  /** Null where the chain was not read, and the file does not say. */
  mode: Mode | null;
  /** What a locking manager holds, or a burning chain's supply. Null where the chain was not read. */
  amount: Amount | null;
}

export interface Collateral {
  /**
   * `unconfirmed`: short, but only by what changed between one chain's reading and another's.
   * `unknown`: a chain that was not read could decide it. `not-applicable`: no chain locks, or none burns.
   */
  verdict: "backed" | "short" | "unconfirmed" | "unknown" | "not-applicable";
  chains: ChainCollateral[];
  /** The totals of the chains that were read, in the most decimals that any of them has. */
  locked: Amount;
  minted: Amount;
  /** Locked less minted. Above zero it is in flight, queued, or was sent to a manager by mistake. */
  surplus: Amount;
}

/** How long earlier supply amounts are kept: longer than the gap between any two readings that are compared. */
const LOG_MS = 15 * 60_000;
const LOG_ENTRIES = 32;

/** Whichever of two amounts leaves the deployment better backed. */
function safer(mode: Mode, a: Amount, b: Amount): Amount {
  return compareAmounts(a, b) > 0 === (mode === "locking") ? a : b;
}

/** A new reading, with a log of its recent earlier amounts. `from` and `to` bound the read, in Unix milliseconds. */
export function withSupplyLog(
  state: ChainState,
  { previous, from, to }: { previous?: ChainState | null; from: number; to: number },
): ChainState {
  const earlier: SupplyLog["earlier"] = (previous?.supplyLog?.earlier ?? []).filter(({ until }) => until > to - LOG_MS);
  if (previous && compareAmounts(heldBy(previous), heldBy(state)) !== 0) {
    earlier.push({ amount: heldBy(previous), until: to });
  }
  return { ...state, supplyLog: { readFrom: from, earlier: earlier.slice(-LOG_ENTRIES) } };
}

function total(amounts: Amount[], decimals: number): Amount {
  const units = amounts.reduce((sum, amount) => sum + amount.units * 10n ** BigInt(decimals - amount.decimals), 0n);
  return { units, decimals };
}

/**
 * Locked against minted supply. A transfer leaves its chain before it arrives, so one in flight only adds to the
 * surplus. But one that leaves after its source was read, and arrives before its destination is, gets counted twice:
 * so a shortfall stands only if it holds for every amount that each chain may have had since the oldest reading.
 */
export function collateralOf(deployment: Pick<Deployment, "chains">, readings: Readings): Collateral {
  const states = deployment.chains.flatMap(({ chain }) => stateOf(readings, chain) ?? []);
  const chains = deployment.chains.map(({ chain, mode = null }): ChainCollateral => {
    const state = stateOf(readings, chain);
    return state ? { chain, mode: state.mode, amount: heldBy(state) } : { chain, mode, amount: null };
  });
  const decimals = Math.max(0, ...states.map(({ token }) => token.decimals));
  const sum = (mode: Mode, amountOf: (state: ChainState) => Amount): Amount =>
    total(states.filter((state) => state.mode === mode).map(amountOf), decimals);
  const [locked, minted] = [sum("locking", heldBy), sum("burning", heldBy)];
  const surplus = { units: locked.units - minted.units, decimals };

  const oldest = Math.min(...states.map(({ supplyLog }) => supplyLog?.readFrom ?? Infinity));
  const atBest = (state: ChainState): Amount =>
    (state.supplyLog?.earlier ?? [])
      .filter(({ until }) => until > oldest)
      .reduce((best, { amount }) => safer(state.mode, best, amount), heldBy(state));

  const unread = chains.filter(({ amount }) => amount === null);
  const mayBe = (mode: Mode, among: ChainCollateral[]): boolean => among.some((item) => (item.mode ?? mode) === mode);
  let verdict: Collateral["verdict"];
  if (!mayBe("locking", chains) || !mayBe("burning", chains) || chains.length < 2) verdict = "not-applicable";
  else if (surplus.units >= 0n) verdict = mayBe("burning", unread) ? "unknown" : "backed";
  else if (mayBe("locking", unread)) verdict = "unknown";
  else verdict = sum("burning", atBest).units > sum("locking", atBest).units ? "short" : "unconfirmed";
  return { verdict, chains, locked, minted, surplus };
}

function listOf(chains: ChainCollateral[], mode: Mode): string {
  return chains
    .flatMap((item) => (item.mode === mode && item.amount?.units ? `${item.chain} ${displayAmount(item.amount)}` : []))
    .join(", ");
}

/** The collateral check, the only one that spans the whole deployment. No change of settings affects it. */
export function observeCollateral(deployment: Pick<Deployment, "chains">, readings: Readings): Observation[] {
  const { verdict, chains, locked, minted, surplus } = collateralOf(deployment, readings);
  const unread = chains.filter(({ amount }) => amount === null);
  if (verdict === "backed" || verdict === "not-applicable" || unread.length === chains.length) return [];
  const locking = chains.filter(({ mode, amount }) => mode === "locking" && amount !== null).map(({ chain }) => chain);
  const gap =
    `Burning chains hold ${displayAmount(minted)} (${listOf(chains, "burning")}), but ${displayAmount(locked)} is ` +
    `locked on ${locking.join(" and ")}: ${displayAmount({ ...surplus, units: -surplus.units })} is not backed.`;

  if (verdict === "short") {
    const message = `${gap} Unless that supply was issued on purpose, pause, and find out who minted it.`;
    return [
      {
        code: "undercollateralized",
        severity: "critical",
        ...(locking.length === 1 && { chain: locking[0] }),
        message,
      },
    ];
  }
  if (verdict === "unconfirmed") {
    const message = `${gap} A transfer made between two chains' readings looks the same, so the next reading decides.`;
    return [{ code: "collateral-unknown", severity: "note", message }];
  }
  const why = unread.map(({ chain }) => `${chain} ${platformOf(chain) ? "was not read" : "is not managed here"}`);
  if (surplus.units < 0n && locking.length > 0) {
    const message = `${gap} The rest may be locked elsewhere: ${why.join(", and ")}.`;
    return [{ code: "collateral-unknown", severity: "warning", message }];
  }
  const message = `Locked and minted supply cannot be compared in full: ${why.join(", and ")}.`;
  return [{ code: "collateral-unknown", severity: "note", message }];
}
