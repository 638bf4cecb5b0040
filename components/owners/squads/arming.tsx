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
import { useWallets } from "@/components/wallet";
import type { WalletRequest } from "@/lib/owners/payload";
import type { SquadsStep } from "@/lib/owners/squads/arming/steps";
import type { SquadsArming } from "@/lib/owners/squads/arming/view";
import type { Address } from "@/lib/ntt/address";
import type { Step, StepWallets } from "@/lib/transactions/walk";

/** Takes one member's step. The wallet is handed only that step, on the pause of this vault's multisig. */
export async function performStep(
  wallets: StepWallets,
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

const pauseOf = ({ queued }: SquadsArming): SquadsArming["queued"][number] | undefined =>
  queued.find(({ approved }) => approved) ?? queued[0];

/** The step that creates or approves the pause, if one of these members can take it. */
export function squadsArmingSteps(arming: SquadsArming, addresses: Address[]): Step[] {
  const { chain, vault, tokens } = arming;
  const pause = pauseOf(arming);
  const able = vault.members.filter(({ address, initiate, vote }) =>
    pause ? vote && !pause.approved && !pause.approvals.includes(address) : initiate,
  );
  if (!able.some(({ address }) => addresses.includes(address))) return [];
  const run: Step["run"] = (wallets) =>
    performStep(wallets, arming, pause ? { action: "approve", index: pause.index } : { action: "create" });
  return [{ id: `arm ${chain} ${tokens[0].token}`, chain, label: `the pause on ${chain}`, run }];
}

/** Has Squads members create and approve a pause, or vote to cancel it. */
export function SquadsSigning({ arming }: { arming: SquadsArming }): ReactNode {
  const { network, chain, vault, tokens } = arming;
  const [{ manager }] = tokens;
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  const account = wallets.connected(chain);
  const pause = pauseOf(arming);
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
          dismissLabel="Keep it armed"
          submit={() => act("cancel", pause.index)}
        />
      )}
    </div>
  );
}
