import type { ReactNode } from "react";
import { ChainMark, ListCard, Row } from "@/components/kit";
import { compareAmounts, displayRoughly, type Amount } from "@/lib/ntt/amount";
import { exposureOf, type ChainExposure } from "@/lib/ntt/exposure";
import type { Readings } from "@/lib/ntt/state";

function reasonOf(item: ChainExposure): string {
  if (item.bound === "unknown") return "It has not been read, or is not managed here.";
  if (item.bound === "paused") return "It is paused.";
  const { bound, ignoresLimits, unlimitedFrom } = item;
  const cap = bound === "locked" ? "All that is locked there." : "";
  if (unlimitedFrom.length === 0) return cap || "What its inbound limits let through now.";
  return `${cap} ${ignoresLimits ? "Its manager ignores limits." : `No limit from ${unlimitedFrom.join(", ")}.`}`;
}

/** The most that forged deliveries could take before any pause can land. */
export function ExposureCard({ readings, symbol }: { readings: Readings; symbol: string | null }): ReactNode {
  const { chains, now, refilled, unknown } = exposureOf(readings);
  const text = (amount: Amount | null): string =>
    amount ? `${displayRoughly(amount)} ${symbol ?? "tokens"}` : "No limit";
  const isHigher = now !== null && refilled !== null && compareAmounts(refilled, now) > 0;
  let total = text(now);
  if (now !== null && unknown.length > 0) {
    total = unknown.length === chains.length ? "Not known" : `Not known: ${total} on the chains that were read`;
  }
  return (
    <ListCard
      title="Exposure"
      description={
        <>
          <p className="text-ink">
            The most that could be lost before a pause: <strong className="font-semibold">{total}</strong>
          </p>
          The first forged delivery cannot be stopped, only bounded by the inbound limit. Sending tokens out refills
          that limit at once{isHigher ? `, which would raise this to ${text(refilled)}.` : "."}
        </>
      }
    >
      {chains.map((item) => (
        <Row key={item.chain}>
          <ChainMark chain={item.chain} />
          <span className="font-medium tabular-nums">{item.bound === "unknown" ? "Not known" : text(item.now)}</span>
          <span className="text-muted">{reasonOf(item)}</span>
        </Row>
      ))}
    </ListCard>
  );
}
