import { Pause, ShieldCheck, ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { LinkButton, Notice, someChains } from "@/components/kit";
import type { ChainView } from "@/lib/pause/view";
import { Obstacles } from "./readiness-badge";

const linkTo = (href: string, label: string): ReactNode => (
  <LinkButton size="sm" href={href}>
    {label}
  </LinkButton>
);

/** Whether a token is ready for an emergency pause, in a line on its overview. */
export async function ReadinessNotice({ token }: { token: string }): Promise<ReactNode> {
  const { tokens } = await application().pause.view({ maxAgeMs: 4000 });
  const all = tokens.find((view) => view.token === token)?.chains ?? [];
  const paused = all.filter(({ readiness }) => readiness.status === "paused");
  return (
    <>
      {paused.length > 0 && (
        <Notice
          tone="warn"
          icon={Pause}
          title={`Paused on ${someChains(paused)}`}
          actions={linkTo("/emergency", "Open")}
        >
          Outbound, inbound and queued transfers are stopped there.
          <Obstacles obstacles={paused.flatMap(({ readiness }) => readiness.obstacles)} />
        </Notice>
      )}
      <ArmedNotice all={all} />
    </>
  );
}

function ArmedNotice({ all }: { all: ChainView[] }): ReactNode {
  const chains = all.filter(({ platform, readiness }) => platform !== null && readiness.status !== "paused");
  const having = (status: string): ChainView[] => chains.filter(({ readiness }) => readiness.status === status);
  const [notReady, unarmed] = [having("not-ready"), having("unarmed")];
  if (notReady.length > 0) {
    const title = `The emergency pause is not ready on ${someChains(notReady)}`;
    return (
      <Notice tone="danger" title={title} actions={linkTo("/emergency/arming", "Fix")}>
        <Obstacles obstacles={notReady[0]?.readiness.obstacles ?? []} />
      </Notice>
    );
  }
  if (unarmed.length > 0) {
    const title = `No emergency pause is armed on ${someChains(unarmed)}`;
    return (
      <Notice tone="neutral" icon={ShieldOff} title={title} actions={linkTo("/emergency/arming", "Arm")}>
        Signers can approve one now, so that one responder can send it in seconds.
        <Obstacles obstacles={unarmed.flatMap(({ readiness }) => readiness.obstacles).slice(0, 1)} />
      </Notice>
    );
  }
  if (chains.length === 0 || having("ready").length < chains.length) return null;
  return (
    <Notice tone="neutral" icon={ShieldCheck} actions={linkTo("/emergency/arming", "Drills")}>
      The emergency pause is armed, and passed its last drill on{" "}
      {chains.length === all.length ? "every chain" : someChains(chains)}.
      <Obstacles obstacles={chains.flatMap(({ readiness }) => readiness.obstacles)} />
    </Notice>
  );
}
