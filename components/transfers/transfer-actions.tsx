"use client";

import { FileSignature } from "lucide-react";
import { createContext, use, useState, type ReactNode } from "react";
import { Button } from "@/components/kit";
import type { TransferView } from "@/lib/transfers/view";
import { OrderDialog, type Choice, type TokenContext } from "./order-dialog";
import { actionLabel } from "./wording";

const Choose = createContext<(choice: Choice) => void>(() => {});

/** Holds the page's one dialog, so that it stays open when a refresh moves the row that opened it. */
export function TransferActions({ children, ...token }: TokenContext & { children: ReactNode }): ReactNode {
  const [choice, setChoice] = useState<Choice | null>(null);
  return (
    <Choose value={setChoice}>
      {children}
      {choice && <OrderDialog {...token} {...choice} onClose={() => setChoice(null)} />}
    </Choose>
  );
}

/** What can be done with a transfer now. In a list, only the first of those. */
export function ActionButtons({ transfer, inList = false }: { transfer: TransferView; inList?: boolean }): ReactNode {
  const choose = use(Choose);
  return transfer.actions.slice(0, inList ? 1 : undefined).map((action, i) => (
    <Button
      key={action}
      size={inList ? "sm" : "md"}
      variant={i === 0 && transfer.due ? "primary" : "secondary"}
      onClick={() => choose({ action, transfer })}
    >
      {actionLabel(action, { queued: transfer.stage === "queued-outbound" })}
    </Button>
  ));
}

export function PasteVaaButton(): ReactNode {
  const choose = use(Choose);
  return (
    <Button icon={FileSignature} onClick={() => choose({ action: "redeem", transfer: null })}>
      Redeem a VAA
    </Button>
  );
}
