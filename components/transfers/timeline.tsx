import clsx from "clsx";
import { Circle, CircleCheck, CircleHelp, CircleX, Clock } from "lucide-react";
import type { ReactNode } from "react";
import { TimeAgo, TransactionLink } from "@/components/kit";
import type { Network } from "@/lib/ntt/chains";
import type { ChainContexts } from "@/lib/ntt/transfers/chain-context";
import { stepsOf, type StepName, type TransferStep } from "@/lib/transfers/steps";
import type { TransferView } from "@/lib/transfers/view";
import { utcText } from "./wording";

const LOOKS = {
  done: { icon: CircleCheck, colour: "text-ok", label: "Done" },
  waiting: { icon: Clock, colour: "text-warn", label: "Waiting" },
  ahead: { icon: Circle, colour: "text-muted", label: "Still to come" },
  unknown: { icon: CircleHelp, colour: "text-muted", label: "Not known" },
  never: { icon: CircleX, colour: "text-danger", label: "Never happened" },
};

function titleOf({ step, chain }: TransferStep, chainContexts: ChainContexts): string {
  const mode = chain && chainContexts[chain]?.mode;
  const titles: Record<StepName, string> = {
    send: mode ? `Send: ${mode === "locking" ? "lock" : "burn"} the tokens` : "Send",
    "outbound-limit": "Outbound limit",
    transmit: "Transmit",
    receive: "Receive",
    redeem: "Redeem",
    "inbound-limit": "Inbound limit",
    deliver: mode ? `${mode === "locking" ? "Unlock" : "Mint"} for the recipient` : "Mint or unlock",
    cancel: "Cancelled by its sender, who got the tokens back",
  };
  return titles[step];
}

function noteOf({ step, status, chain }: TransferStep, transfer: TransferView): string | null {
  const { departure, arrival, pausedOn, unbacked } = transfer;
  if (status === "never") return "This never happened.";
  if (status === "unknown" && step === "send") return "The console has not seen this transfer sent.";
  if (step === "outbound-limit" || step === "inbound-limit") {
    const { delayed, releaseAt } = (step === "outbound-limit" ? departure : arrival) ?? {};
    if (status === "waiting" && releaseAt) return `Over the limit, so it is queued until ${utcText(releaseAt)}.`;
    return status === "done" && delayed ? "It was over the limit, and has waited out the queue." : null;
  }
  if (status !== "waiting") return null;
  if (pausedOn) return `Nothing moves on ${pausedOn} until it is unpaused.`;
  if (step === "redeem") return "Too few transceivers have attested it to meet the threshold.";
  if (unbacked) return "The console will not move it, but anyone else can.";
  if (step !== "receive") return "It is due. Anyone may release it.";
  return transfer.stage === "sent"
    ? `${chain} has not been asked about it yet.`
    : `The guardians sign once ${transfer.from} has finalised it. Then a relayer, or anyone, can redeem it.`;
}

export function Timeline({
  transfer,
  network,
  chainContexts,
}: {
  transfer: TransferView;
  network: Network;
  chainContexts: ChainContexts;
}): ReactNode {
  return (
    <ol aria-label="Steps" className="divide-y text-sm">
      {stepsOf(transfer).map((step) => {
        const { icon: Icon, colour, label } = LOOKS[step.status];
        const note = noteOf(step, transfer);
        return (
          <li
            key={step.step}
            aria-current={step.status === "waiting" ? "step" : undefined}
            className="flex gap-3 px-4 py-2.5"
          >
            <Icon role="img" aria-label={label} className={clsx("mt-0.5 size-4 shrink-0", colour)} />
            <div className="flex min-w-0 flex-1 flex-wrap justify-between gap-x-6 gap-y-1">
              <div className="min-w-0">
                <span className={step.status === "done" || step.status === "waiting" ? "font-medium" : "text-muted"}>
                  {titleOf(step, chainContexts)}
                </span>
                {step.chain && <span className="text-muted"> on {step.chain}</span>}
                {note && <p className="text-muted">{note}</p>}
              </div>
              <div className="flex items-baseline gap-3">
                {step.time !== null && <TimeAgo time={step.time * 1000} className="text-muted" />}
                {step.transaction && (
                  <TransactionLink id={step.transaction} network={network} chain={step.chain ?? undefined} />
                )}
              </div>
            </div>
          </li>
        );
      })}
    </ol>
  );
}
