import { ShieldOff } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { ArmAll } from "@/components/emergency/arm-all";
import { DrillButton, KitButton } from "@/components/emergency/arming-buttons";
import { ArmingCard } from "@/components/emergency/arming-card";
import { AddressView, Card, EmptyCard, Fact, Facts, LiveRefresh, PageHeader } from "@/components/kit";
import { platformLabel } from "@/components/wallet/wallet";
import { can } from "@/lib/auth";
import { armingView } from "@/lib/pause/arming-view";
import { kitGaps } from "@/lib/pause/kit-gaps";
import type { PlatformName } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import { isKey, type Sender } from "@/lib/platforms/pause/senders";

export const metadata: Metadata = { title: "Arming and drills" };

export default async function ArmingPage(): Promise<ReactNode> {
  const caller = await requireCaller();
  const { armedPauses } = application();
  const snapshot = await armedPauses.refresh();
  const arming = armingView(snapshot);
  return (
    <div className="mx-auto max-w-4xl space-y-4">
      <PageHeader
        back={{ href: "/emergency", label: "Emergency pause" }}
        title="Arming and drills"
        description="Signers approve a pause now, so that one responder can send it later. A drill proves that it still works."
        actions={
          arming.length > 0 && (
            <>
              <DrillButton />
              {can(caller, "responder") && <KitButton gaps={kitGaps(snapshot.targets)} />}
            </>
          )
        }
      />
      {arming.length === 0 && (
        <EmptyCard icon={ShieldOff} title="Nothing to arm yet">
          Import a token, and each of its chains will be listed here.
        </EmptyCard>
      )}
      <ArmAll armings={arming} linked={caller.wallets} />
      {arming.map((item) => (
        <ArmingCard key={`${item.chain}/${item.tokens[0]?.token}`} arming={item} mayDisarm={can(caller, "admin")} />
      ))}
      <Card title="Sender keys" description="With them a press needs no wallet. They send pauses and nothing else.">
        <Facts>
          {entriesOf<PlatformName, Sender>(await armedPauses.senders).map(([platform, sender]) => (
            <Fact key={platform} label={platformLabel(platform)}>
              {isKey(sender) ? <AddressView whole address={sender.address} /> : `${sender.message} ${sender.fix}`}
            </Fact>
          ))}
        </Facts>
      </Card>
      <LiveRefresh />
    </div>
  );
}
