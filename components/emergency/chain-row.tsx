import clsx from "clsx";
import { CircleHelp, Pause, Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, Button, ChainMark, ProblemList, Spinner, TimeAgo, TransactionLink } from "@/components/kit";
import type { ChainView } from "@/lib/pause/view";
import { Obstacles, ReadinessBadge } from "./readiness-badge";
import { keyOf, type Spot, type WalletPause } from "./use-wallet-pause";

/** Whether an attempt to pause has shown that no armed pause will stop the chain. */
export const isBlocked = ({ press }: ChainView): boolean =>
  press !== null && press.status !== "paused" && press.progress.phase === "blocked";

function StateBadge({ chain: { state, platform }, pressed }: { chain: ChainView; pressed: boolean }): ReactNode {
  if (state === "paused") {
    return (
      <Badge tone="ok" icon={Pause}>
        Paused
      </Badge>
    );
  }
  if (pressed) return <Badge tone="danger">{state === "running" ? "Still running" : "Not known to be paused"}</Badge>;
  if (state === "running") return <Badge>Running</Badge>;
  return (
    <Badge tone="warn" icon={CircleHelp}>
      {platform === null ? "Not managed here" : "Cannot be read"}
    </Badge>
  );
}

function UndoneLine({ chain: { press } }: Pick<Spot, "chain">): ReactNode {
  if (!press?.undoneAt) return null;
  return (
    <p className={clsx("text-sm", press.status === "paused" ? "text-muted" : "font-semibold text-danger")}>
      The pause was undone by a reorganisation, or disputed by an endpoint, <TimeAgo time={press.undoneAt} />.{" "}
      {press.status === "paused" && "It has been paused again since."}
      {press.status === "open" && "It is being sent again."}
    </p>
  );
}

function PressLine({ token: { network }, chain: { chain, press } }: Spot): ReactNode {
  if (press === null) return null;
  const { status, progress, by, pressedAt } = press;
  const id = "transactionId" in progress ? progress.transactionId : null;
  const link = id && <TransactionLink network={network} chain={chain} id={id} />;
  if (progress.phase === "paused") {
    const found = progress.already ? "Was paused already when" : "Read back from the chain.";
    const basis = progress.unconfirmed ? "Not confirmed." : found;
    const watch = id ? "The console watches it until it is final." : "The console keeps asking the other endpoints.";
    return (
      <p className="text-sm text-muted">
        {basis} {by} pressed <TimeAgo time={pressedAt} />. {press.following && watch} {progress.warning} {link}
      </p>
    );
  }
  const working = (words: string): ReactNode => (
    <p className="flex flex-wrap items-center gap-x-2 text-sm">
      {status === "open" && <Spinner className="size-3.5" />}
      {status === "open" ? words : "No longer being tried. Press again to go on."} {link}
    </p>
  );
  if (progress.phase === "sending") return working(`Sending… ${progress.warning ?? ""}`);
  if (progress.phase === "sent") {
    const words = progress.attempt > 1 ? "Sent again with a higher fee." : "Sent, and waiting for the chain.";
    return working(`${words} ${progress.warning ?? ""}`);
  }
  return (
    <>
      <p className="text-sm wrap-anywhere">
        {progress.obstacle.message} <strong className="font-semibold">{progress.obstacle.fix}</strong>
      </p>
      {(progress.phase === "unreachable" || status !== "open") && working("It will be paused as soon as it answers.")}
    </>
  );
}

interface ChainRowProps {
  spot: Spot;
  /** Whether a pause has been triggered on any chain of this token. */
  pressed: boolean;
  /** Left out for those who may not pause. */
  wallet?: WalletPause;
}

export function ChainRow({ spot, pressed, wallet }: ChainRowProps): ReactNode {
  const view = spot.chain;
  const { chain, state, platform, locking, readiness, route, press, alsoPauses, proposal, wallets } = view;
  const left = pressed && state !== "paused";
  const phase = press?.status === "open" ? press.progress.phase : null;
  const sendable = phase === "needs-wallet" || (phase !== null && phase !== "sending" && wallets.length > 0);
  const walletStatus = wallet?.status[keyOf(spot)];
  return (
    <li aria-label={chain} className={clsx("space-y-1 px-4 py-3 last:rounded-b-lg", left && "bg-danger-soft")}>
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <ChainMark chain={chain} />
        <span className="flex-1 text-xs text-muted">{locking && "locking"}</span>
        {!pressed && state !== "paused" && platform !== null && <ReadinessBadge status={readiness.status} />}
        <StateBadge chain={view} pressed={pressed} />
      </div>
      <UndoneLine chain={spot.chain} />
      <PressLine {...spot} />
      {state !== "paused" && (press === null || (isBlocked(view) && route.kind !== "armed")) && (
        <p className={clsx("text-sm wrap-anywhere", left ? "font-semibold" : "text-muted")}>
          {route.description}
          {alsoPauses.length > 0 && ` It pauses ${alsoPauses.map(({ name }) => name).join(", ")} too.`}
        </p>
      )}
      {(press === null || state === "paused") && <Obstacles obstacles={readiness.obstacles} />}
      {state !== "paused" && proposal !== null && (
        <p className="text-sm">
          <a href={`/proposals/${proposal}`} className="link">
            Proposal #{proposal}
          </a>{" "}
          pauses it, once its signers have signed and executed it.
        </p>
      )}
      {wallet && state !== "paused" && sendable && (
        <Button
          variant="danger"
          icon={Wallet}
          className="mt-1"
          busy={walletStatus === "busy"}
          onClick={() => void wallet.send(spot)}
        >
          Send from my wallet
        </Button>
      )}
      {state !== "paused" && typeof walletStatus === "object" && (
        <ProblemList problems={[{ message: walletStatus.error }]} />
      )}
    </li>
  );
}
