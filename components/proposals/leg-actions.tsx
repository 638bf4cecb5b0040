"use client";

import { Ban, Check, PenLine, Play, Send, type LucideIcon } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api, Button, Checkbox, FormDialog, ProblemList, shorten, useAction } from "@/components/kit";
import { useWallets } from "@/components/wallet";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { helpers, type HelperOffer } from "@/lib/owners/helpers";
import type { Action } from "@/lib/owners/payload";
import { mayAct, movesForward, offeredActions, takesOwnNonce } from "@/lib/proposals/offers";
import type { Leg } from "@/lib/proposals/types";
import { legPath, performAction } from "./perform-action";
import { ProposalLinks } from "./proposal-links";

const looks: Record<Action, { label: string; icon: LucideIcon }> = {
  reject: { label: "Vote to reject", icon: Ban },
  cancel: { label: "Vote to cancel", icon: Ban },
  sign: { label: "Sign", icon: PenLine },
  create: { label: "Create and approve", icon: Send },
  approve: { label: "Approve", icon: Check },
  execute: { label: "Execute", icon: Play },
};

interface LegActionsProps {
  leg: Leg;
  /** Whether this page has decoded the payload and found nothing wrong. */
  verified: boolean;
  /** Whether it makes a change that cannot be undone. */
  permanent: boolean;
  helpers: HelperOffer[];
  /** The other proposals that have taken its nonce, and that its rejection would end too. */
  replacements: number[];
}

export function LegActions({ leg, verified, permanent, helpers: offers, replacements }: LegActionsProps): ReactNode {
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  const [pressed, setPressed] = useState<string | null>(null);
  const [understood, setUnderstood] = useState(false);
  const account = wallets.connected(leg.chain);
  const offered = offeredActions(leg);
  const actions = (Object.keys(looks) as Action[]).filter(
    (action) => offered.includes(action) && (account === undefined || mayAct(leg, action, account.address)),
  );
  if (offered.length + offers.length === 0)
    return problems.length > 0 && <ProblemList problems={problems} className="m-3" />;

  // The first signature of a plain wallet is its execution.
  const commits = (action: Action): boolean =>
    movesForward(action) && (action !== "execute" || payloadCodecOf(leg.payload).votes === null);
  const mustConfirm = permanent && verified && actions.some(commits);
  // Signing against a change must not read like signing for it.
  const revokes = leg.purpose !== "change" && !helpers[leg.purpose].enables && helpers[leg.purpose].name;
  const start = (key: string, work: () => Promise<unknown>) => (): void => {
    setPressed(key);
    void run(work);
  };
  const addHelper = async (offer: HelperOffer, alsoEnds?: number[]): Promise<void> => {
    const address = helpers[offer.purpose].takesWallet ? await wallets.addressFor(leg.chain) : undefined;
    await api("POST", `${legPath(leg)}/helpers`, { offer, address, alsoEnds });
  };

  return (
    <div className="space-y-3 rounded-b-lg border-t bg-canvas px-4 py-3">
      <ProblemList problems={problems} />
      <div className="flex flex-wrap items-center justify-end gap-x-2 gap-y-2">
        <div className="min-w-0 flex-1 basis-64 text-sm text-muted">
          {mustConfirm && (
            <Checkbox
              className="text-ink"
              label="I understand that the permanent changes cannot be undone"
              checked={understood}
              onChange={(event) => setUnderstood(event.target.checked)}
            />
          )}
          {account && offered.length > 0 && !actions.some(movesForward) && offered.some(movesForward) && (
            <p role="status">
              {leg.progress.approvals.includes(account.address)
                ? "You have signed. It is waiting for the others."
                : `The connected wallet, ${shorten(account.address)}, may not do the next step. Switch to one that can.`}
            </p>
          )}
        </div>
        {offers.map((offer) => {
          const { label: labelOf, takesWallet } = helpers[offer.purpose];
          const label = labelOf(leg, offer, shorten);
          if (replacements.length > 0 && takesOwnNonce(leg, offer)) {
            return (
              <FormDialog
                danger
                key={label}
                trigger={{ children: label, disabled: busy }}
                title="Reject the replacement too?"
                submitLabel="Reject both"
                submit={() => addHelper(offer, replacements)}
              >
                <p className="text-sm">
                  The same nonce is now held by <ProposalLinks ids={replacements} />. A rejection ends that too, with
                  its signatures. Executing it instead also ends the old ones.
                </p>
              </FormDialog>
            );
          }
          return (
            <Button
              key={label}
              variant={takesWallet ? "primary" : "secondary"}
              busy={busy && pressed === label}
              disabled={busy}
              onClick={start(label, () => addHelper(offer))}
            >
              {label}
            </Button>
          );
        })}
        {actions.map((action) => (
          <Button
            key={action}
            variant={movesForward(action) ? "primary" : "secondary"}
            icon={looks[action].icon}
            busy={busy && pressed === action}
            disabled={busy || (movesForward(action) && !verified) || (mustConfirm && commits(action) && !understood)}
            onClick={start(action, () => performAction(wallets, leg, action))}
          >
            {looks[action].label}
            {revokes && ` the ${revokes}`}
          </Button>
        ))}
      </div>
    </div>
  );
}
