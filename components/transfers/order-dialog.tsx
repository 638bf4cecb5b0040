"use client";

import { useEffect, useEffectEvent, useState, type FormEvent, type ReactNode } from "react";
import {
  Button,
  Dialog,
  Field,
  Notice,
  ProblemList,
  Spinner,
  Textarea,
  TransactionLink,
  useAction,
} from "@/components/kit";
import { useWallets } from "@/components/wallet";
import type { TransferAction } from "@/lib/ntt/transfers/plan";
import type { ChainContexts } from "@/lib/ntt/transfers/chain-context";
import type { TransferView } from "@/lib/transfers/view";
import { OrderFacts } from "./order-facts";
import type { Draft, Result } from "./perform-order";
import { actionLabel } from "./wording";

export interface TokenContext {
  slug: string;
  symbol: string | null;
  chainContexts: ChainContexts;
}

export interface Choice {
  action: TransferAction;
  /** Null for a VAA that is pasted without choosing a transfer. */
  transfer: TransferView | null;
}

const TITLES: Record<TransferAction, string> = {
  "release-outbound": "Release from the outbound queue",
  "release-inbound": "Release from the inbound queue",
  redeem: "Redeem from a VAA",
  "request-delivery": "Ask the Executor to deliver",
};

/** One action from start to end: gather what it needs, show it, send it, and say what came of it. */
export function OrderDialog({
  slug,
  symbol,
  chainContexts,
  action,
  transfer,
  onClose,
}: TokenContext & Choice & { onClose(): void }): ReactNode {
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  const [draft, setDraft] = useState<Draft | null>(null);
  const [step, setStep] = useState<{ number: number; of: number } | null>(null);
  const [result, setResult] = useState<Result | null>(null);
  const fetchable = transfer !== null && (action !== "redeem" || transfer.departure !== undefined);

  function gather(vaa?: string): void {
    const work = async (): Promise<void> => {
      const { draftOrder } = await import("./perform-order");
      setDraft(await draftOrder(slug, { action, transfer: transfer?.id, vaa }, { chainContexts, transfer }));
    };
    void run(work, { refresh: false });
  }
  const start = useEffectEvent(() => fetchable && gather());
  useEffect(() => void start(), []);

  function send(draft: Draft): void {
    void run(async () => {
      const { performOrder } = await import("./perform-order");
      setResult(await performOrder(wallets, { ...draft, slug, onStep: setStep }).finally(() => setStep(null)));
    });
  }

  function onPaste(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    gather(String(new FormData(event.currentTarget).get("vaa")));
  }

  const pasting = action === "redeem" && draft === null;
  const ofField = problems.filter(({ path }) => pasting && path === "vaa");
  const place = draft?.plan.chainContext;
  const finished = result !== null && result.remaining === 0;
  let next: ReactNode = null;
  if (draft !== null && !finished) {
    next = (
      <Button variant="primary" busy={busy} onClick={() => send(draft)}>
        {result ? "Continue" : actionLabel(action, { queued: transfer?.stage === "queued-outbound" })}
      </Button>
    );
  } else if (pasting) {
    next = (
      <Button type="submit" form="paste-vaa" variant="primary" busy={busy}>
        Read the VAA
      </Button>
    );
  } else if (draft === null && problems.length > 0) next = <Button onClick={() => gather()}>Try again</Button>;

  return (
    <Dialog
      open
      wide
      onClose={onClose}
      title={TITLES[action]}
      footer={
        <>
          <Button onClick={onClose}>{finished ? "Done" : "Cancel"}</Button>
          {next}
        </>
      }
    >
      {draft === null && busy && (
        <Spinner label={action === "request-delivery" ? "Asking for a quote" : "Checking the transfer"} />
      )}
      <ProblemList problems={problems.filter((problem) => !ofField.includes(problem))} />
      {pasting && (
        <form id="paste-vaa" onSubmit={onPaste}>
          <Field
            label="Signed VAA"
            hint="In hex or base64. Wormholescan shows it with the transaction that sent the transfer."
            error={ofField.map(({ message }) => message).join(" ") || undefined}
          >
            <Textarea mono name="vaa" rows={6} />
          </Field>
        </form>
      )}
      {draft && <OrderFacts plan={draft.plan} symbol={symbol} />}
      {step && (
        <Spinner
          label={
            step.of > 1 ? `Sending transaction ${step.number} of ${step.of}` : "Waiting for your wallet and the chain"
          }
        />
      )}
      {place && result && (
        <Notice
          role="status"
          tone={result.status === "confirmed" ? "ok" : "warn"}
          title={result.status === "confirmed" ? `Confirmed on ${place.chain}` : "Sent, but not confirmed yet"}
        >
          <TransactionLink id={result.transaction} network={place.network} chain={place.chain} />
          {result.status === "pending" &&
            (finished ? " It enters the audit log once the chain shows it." : " Continue once it has landed.")}
        </Notice>
      )}
    </Dialog>
  );
}
