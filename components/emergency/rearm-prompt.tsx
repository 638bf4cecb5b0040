import { ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { Card, LinkButton, Notice } from "@/components/kit";
import { SafeSigning } from "@/components/owners/safe/arming";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import type { Proposal } from "@/lib/proposals/types";

/** Offers to arm the pause again where a proposal uses its nonce, or has unpaused. */
export async function RearmPrompt({ proposal }: { proposal: Proposal }): Promise<ReactNode> {
  const { ahead, unpaused } = await rearmingFor(application().armedPauses, proposal);
  return (
    <>
      {unpaused.length > 0 && (
        <Notice
          tone="warn"
          icon={ShieldOff}
          title={`Arm the emergency pause again on ${unpaused.join(", ")}`}
          actions={
            <LinkButton variant="primary" href="/emergency/arming">
              Arm again
            </LinkButton>
          }
        >
          Transfers are running again, and a pause can be used only once.
        </Notice>
      )}
      {ahead.map((arming) => (
        <Card
          key={`${arming.chain}/${arming.safe.address}`}
          title={`Keep the emergency pause armed on ${arming.chain}`}
          description="This proposal uses the armed pause's nonce. Sign a pause for the nonce after it, so that there is no gap."
        >
          <SafeSigning arming={arming} />
        </Card>
      ))}
    </>
  );
}
