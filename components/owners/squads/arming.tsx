"use client";

import { Ban, Check, Send } from "lucide-react";
import type { ReactNode } from "react";
import {
  AddressFact,
  AddressView,
  api,
  Button,
  Fact,
  Facts,
  FormDialog,
  ProblemList,
  useAction,
} from "@/components/kit";
import { useWallets, type Wallets } from "@/components/wallet";
import type { WalletRequest } from "@/lib/owners/payload";
import type { SquadsStep } from "@/lib/owners/squads/arming/steps";
import type { SquadsArming } from "@/lib/owners/squads/arming/view";

/** Takes one member's step. The wallet is handed only that step, on the pause of this vault's multisig. */
export async function performStep(
  wallets: Wallets,
  { network, chain, vault, tokens: [{ token, manager }] }: SquadsArming,
  { action, index }: Pick<SquadsStep, "action" | "index">,
): Promise<void> {
  const address = await wallets.addressFor(chain);
  const step = { token, chain, action, index, address };
  const [request, { squadsCodec }, { squadsPausePayload }] = await Promise.all([
    api<WalletRequest>("POST", "/api/emergency/arming/squads/prepare", step),
    import("@/lib/owners/squads/codec"),
    import("@/lib/owners/squads/pause"),
  ]);
  const check = (): string[] =>
    squadsCodec.check({ payload: squadsPausePayload(vault, manager), action, request, index });
  const result = await wallets.sign({ network, chain, address, request, check });
  await api("POST", "/api/emergency/arming/squads/submit", { ...step, result });
}

/** Has Squads members create and approve a pause, or vote to cancel it. */
export function SquadsSigning({ arming }: { arming: SquadsArming }): ReactNode {
  const { network, chain, vault, queued, tokens } = arming;
  const [{ manager }] = tokens;
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  const account = wallets.connected(chain);
  const pause = queued.find(({ approved }) => approved) ?? queued[0];
  const act = (action: SquadsStep["action"], index?: number): Promise<void> =>
    performStep(wallets, arming, { action, index });

  return (
    <div className="space-y-3">
      <Facts>
        <AddressFact label="Squads vault" network={network} chain={chain} address={vault.address} />
        <Fact label="Does">
          <code>set_paused(true)</code> on <AddressView whole network={network} chain={chain} address={manager} />
        </Fact>
        {pause && <Fact label="Transaction">{pause.index}</Fact>}
        <Fact label={`Approved, ${pause?.approvals.length ?? 0} of ${vault.threshold}`}>
          <span className="flex flex-wrap gap-x-4">
            {!pause?.approvals.length && "Nobody yet"}
            {pause?.approvals.map((member) => (
              <AddressView key={member} address={member} />
            ))}
          </span>
        </Fact>
        {vault.timeLockSeconds > 0 && (
          <Fact label="Time lock">Ready {Math.ceil(vault.timeLockSeconds / 60)} min after the last approval.</Fact>
        )}
      </Facts>
      <ProblemList problems={problems} />
      {pause === undefined && (
        <Button variant="primary" icon={Send} busy={busy} onClick={() => run(() => act("create"))}>
          Create and approve the pause
        </Button>
      )}
      {pause?.approved === false && !(account && pause.approvals.includes(account.address)) && (
        <Button variant="primary" icon={Check} busy={busy} onClick={() => run(() => act("approve", pause.index))}>
          Approve the pause
        </Button>
      )}
      {pause?.approved && (
        <FormDialog
          danger
          trigger={{ icon: Ban, children: "Vote to disarm" }}
          title={`Vote to cancel Squads transaction ${pause.index}?`}
          description={`The pause is on chain, so any member with Execute can send it until ${vault.threshold} members have voted to cancel it. Changing the members does not revoke it.`}
          submitLabel="Vote to cancel"
          submit={() => act("cancel", pause.index)}
        />
      )}
    </div>
  );
}
