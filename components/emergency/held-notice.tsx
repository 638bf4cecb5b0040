import { Pause } from "lucide-react";
import type { ReactNode } from "react";
import { LinkButton, Notice, someChains } from "@/components/kit";
import type { Finding } from "@/lib/ntt/finding";
import { isPauseHeld } from "@/lib/ntt/plan";

/** Says that a plan leaves out the unpause that the config asks for, if it does. */
export function HeldNotice({ findings }: { findings: Finding[] }): ReactNode {
  const held = findings.filter(isPauseHeld).flatMap(({ chain }) => (chain ? [{ chain }] : []));
  if (held.length === 0) return null;
  return (
    <Notice
      tone="warn"
      icon={Pause}
      title={`The pause is held on ${someChains(held)}`}
      actions={
        <LinkButton size="sm" href="/emergency">
          Emergency page
        </LinkButton>
      }
    >
      The config says <code>paused: false</code>, but no proposal made from it will unpause. When it is safe, use
      Propose to unpause on the emergency page. <code className="text-xs">pause-held</code>
    </Notice>
  );
}
