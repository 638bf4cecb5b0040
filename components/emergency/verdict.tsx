import type { ReactNode } from "react";
import { api, Button, Notice, ProblemList, useAction } from "@/components/kit";
import { isLeft, isPressed } from "@/lib/pause/standing";
import type { TokenView } from "@/lib/pause/view";
import { spotsOf, type Spot } from "./use-wallet-pause";

/** For a press that has nothing left to do. */
function Done({ spots, named }: { spots: Spot[]; named(spots: Spot[]): string }): ReactNode {
  const tokens = [...new Set(spots.map(({ token }) => token.name))].join(", ");
  const lost = spots.filter(({ chain }) => chain.lostWhilePaused !== null);
  if (lost.length > 0) {
    return (
      <Notice tone="warn" role="alert" title={`Paused when last read, but not answering: ${named(lost)}`}>
        Each chain below says why, and what to do.
      </Notice>
    );
  }
  const doubts = spots.flatMap(({ chain: { chain, press } }) =>
    press?.progress.phase === "paused" && press.progress.unconfirmed ? `${chain}: ${press.progress.warning}` : [],
  );
  if (doubts.length > 0) {
    return (
      <Notice tone="warn" role="alert" title={`${tokens}: read as paused, but not confirmed`}>
        {[...new Set(doubts)].join(" ")} Check in a block explorer.
      </Notice>
    );
  }
  const others = spots.filter(({ chain }) => chain.state !== "paused");
  if (others.length > 0) {
    return (
      <Notice role="status" title={`${tokens}: paused on ${spots.length - others.length} of ${spots.length} chains`}>
        No press is under way on {named(others)}.
      </Notice>
    );
  }
  return (
    <Notice tone="ok" role="status" title={`${tokens}: paused on every chain`}>
      Each was read back from its chain. Inbound and queued transfers have stopped too.
    </Notice>
  );
}

/** What has and has not been paused, in one prominent line. */
export function Verdict({ tokens, mayPause }: { tokens: TokenView[]; mayPause: boolean }): ReactNode {
  const { run, busy, problems } = useAction();
  const spots = spotsOf(tokens.filter(isPressed));
  if (spots.length === 0) return null;
  const named = (some: Spot[]): string =>
    some.map(({ token, chain }) => (tokens.length > 1 ? `${token.name} on ${chain.chain}` : chain.chain)).join(", ");
  const left = spots.filter(({ token, chain }) => isLeft(token, chain));
  if (left.length === 0) return <Done spots={spots} named={named} />;

  const asked = spots.filter((spot) => spot.chain.state === "paused" || left.includes(spot));
  const others = spots.filter((spot) => !asked.includes(spot));
  const trying = left.some(({ chain }) => chain.press?.status === "open");
  const sending = left.every(({ chain }) => chain.press?.status === "open" && chain.route.automatic);
  const end = (): Promise<unknown> =>
    trying ? api("DELETE", "/api/emergency/press") : api("POST", "/api/emergency/dismiss");
  return (
    <>
      <Notice
        tone="danger"
        role="alert"
        title={<span className="text-lg">Not paused yet: {named(left)}</span>}
        actions={
          mayPause &&
          left.some(({ chain }) => chain.press !== null) && (
            <Button size="sm" busy={busy} onClick={() => run(end, { refresh: false })}>
              {trying ? "Stop trying" : "Dismiss"}
            </Button>
          )
        }
      >
        {asked.length - left.length} of {asked.length} paused.{" "}
        {sending ? "The console keeps trying for an hour, even if you leave." : "Each chain below says what to do."}
        {others.length > 0 && ` No press is under way on ${named(others)}.`}
      </Notice>
      <ProblemList problems={problems} />
    </>
  );
}
