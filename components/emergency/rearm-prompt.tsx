import { ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { Card, Disclosure, LinkButton, Notice } from "@/components/kit";
import { SafeSigning } from "@/components/owners/safe/arming";
import type { Rearming } from "@/lib/owners/safe/arming/rearm";

/** Offers to arm the pause again where a proposal uses its nonce, or has unpaused. */
export function RearmPrompt({ rearming: { ahead, unpaused } }: { rearming: Rearming }): ReactNode {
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
      {ahead.length > 0 && (
        <Card
          title="Keep the emergency pause armed"
          description="This proposal uses the armed pause's nonce. Its signers also sign a pause for the nonce after it, so that there is no gap."
        >
          <div className="space-y-2">
            {ahead.map((arming) => (
              <Disclosure key={`${arming.chain}/${arming.safe.address}`} summary={`The next pause on ${arming.chain}`}>
                <SafeSigning arming={arming} />
              </Disclosure>
            ))}
          </div>
        </Card>
      )}
    </>
  );
}
