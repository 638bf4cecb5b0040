import type { ReactNode } from "react";
import { Badge, Card, Disclosure, Fact, Facts, type Tone } from "@/components/kit";
import { displayAmount, type Amount } from "@/lib/ntt/amount";
import { platformOf } from "@/lib/ntt/chains";
import type { Collateral } from "@/lib/ntt/checks";
import type { Mode } from "@/lib/ntt/state";
import type { SupplyRun } from "@/lib/monitor/capacity/ranges";
import { amountOf } from "./capacity-chart";
import { Key, StepChart, type Step } from "./step-chart";

const VERDICTS: Record<Collateral["verdict"], { tone: Tone; label: string; text: string }> = {
  backed: { tone: "ok", label: "Backed", text: "All that burning chains hold is locked elsewhere." },
  short: { tone: "danger", label: "Not backed", text: "Burning chains hold more than is locked." },
  unconfirmed: {
    tone: "warn",
    label: "Checking",
    text: "A transfer between two chains' readings can look like a shortfall. The next poll decides.",
  },
  unknown: { tone: "warn", label: "Cannot tell", text: "A chain that was not read could tip the balance." },
  "not-applicable": {
    tone: "neutral",
    label: "Nothing to compare",
    text: "It takes a chain that locks and a chain that burns.",
  },
};

const STILL_SHORT = {
  ...VERDICTS.short,
  text: "Burning chains held more than was locked when they could last be compared. That stands until a reading clears it.",
};

function SupplyChart({ runs, to }: { runs: SupplyRun[]; to: number }): ReactNode {
  const from = runs[0]?.from;
  if (from === undefined) {
    return <p className="text-sm text-muted">The chart starts once every chain has been polled.</p>;
  }
  const steps = (field: "locked" | "minted"): Step[] => runs.map((run) => ({ ...run, value: Number(run[field]) }));
  const words = ({ locked, minted }: SupplyRun): string =>
    `${displayAmount(amountOf(locked))} locked, ${displayAmount(amountOf(minted))} minted`;
  return (
    <div className="min-w-0 space-y-1">
      <p className="flex gap-3">
        <Key look="area" className="text-accent">
          Locked
        </Key>
        <Key look="dashed" className="text-ink">
          Minted
        </Key>
      </p>
      <StepChart
        label="Locked and minted supply over time"
        {...{ from, to }}
        className="h-20"
        notes={runs.map((run) => ({ from: run.from, to: run.to, text: words(run) }))}
        series={[
          { steps: steps("locked"), look: "area", className: "text-accent" },
          { steps: steps("minted"), look: "dashed", className: "text-ink" },
        ]}
      />
    </div>
  );
}

interface SupplyCardProps {
  collateral: Collateral;
  /** Whether a shortfall stands, which these readings alone may not show. */
  standing: boolean;
  history: { runs: SupplyRun[]; to: number };
  symbol: string;
}

export function SupplyCard({ collateral, standing, history, symbol }: SupplyCardProps): ReactNode {
  const { verdict, chains, locked, minted, surplus } = collateral;
  const { tone, label, text } = standing && verdict !== "short" ? STILL_SHORT : VERDICTS[verdict];
  const short = surplus.units < 0n;
  const unread = chains.filter(({ amount }) => amount === null);
  const unmanaged = chains.filter(({ chain }) => platformOf(chain) === null).map(({ chain }) => chain);
  /** A chain that was not read may add to a total, so that it is only a floor. */
  const figure = (amount: Amount, mode?: Mode): string => {
    const exact = `${displayAmount(amount)} ${symbol}`;
    if (!unread.some((item) => mode === undefined || (item.mode ?? mode) === mode)) return exact;
    return amount.units === 0n ? "Not known" : `At least ${exact}`;
  };
  return (
    <Card title="Locked against minted" description={text} actions={<Badge tone={tone}>{label}</Badge>}>
      {verdict !== "not-applicable" && (
        <div className="grid items-start gap-x-8 gap-y-4 md:grid-cols-3">
          <div className="space-y-2">
            <Facts className="tabular-nums">
              <Fact label="Locked">{figure(locked, "locking")}</Fact>
              <Fact label="Minted">{figure(minted, "burning")}</Fact>
              {verdict !== "unknown" && (
                <Fact label={short ? "Short by" : "In flight or spare"}>
                  {figure(short ? { ...surplus, units: -surplus.units } : surplus)}
                </Fact>
              )}
            </Facts>
            <Disclosure summary="By chain">
              <Facts className="tabular-nums">
                {chains.map(({ chain, mode, amount }) => (
                  <Fact key={chain} label={chain}>
                    {amount ? `${displayAmount(amount)} ${mode === "locking" ? "locked" : "minted"}` : "Not read"}
                  </Fact>
                ))}
              </Facts>
            </Disclosure>
          </div>
          <div className="md:col-span-2">
            <SupplyChart {...history} />
            {unmanaged.length > 0 && <p className="text-xs text-muted">The chart leaves out {unmanaged.join(", ")}.</p>}
          </div>
        </div>
      )}
    </Card>
  );
}
