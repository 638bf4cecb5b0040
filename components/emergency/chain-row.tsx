import clsx from "clsx";
import { CircleHelp, Pause, Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, Button, ChainMark, ProblemList, Spinner, TimeAgo, TransactionLink } from "@/components/kit";
import { isLeft } from "@/lib/pause/standing";
import type { ChainView } from "@/lib/pause/view";
import { Obstacles, ReadinessBadge } from "./readiness-badge";
import { keyOf, type Spot, type WalletPause } from "./use-wallet-pause";

function StateBadge({ chain: { state, platform }, left }: { chain: ChainView; left: boolean }): ReactNode {
  if (state === "paused") {
    return (
      <Badge tone="ok" icon={Pause}>
        Paused
      </Badge>
    );
  }
  if (left) return <Badge tone="danger">{state === "running" ? "Still running" : "Not known to be paused"}</Badge>;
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

/** What a press will do for a chain that does not answer. */
function onceItAnswers({ kind, automatic }: ChainView["route"]): string {
  if (automatic) return "It will be paused as soon as it answers.";
  if (kind === "armed") return "Once it answers, send its armed pause from your wallet.";
  return "Do not wait: no armed pause is known to be ready. Pause it from a wallet that may, or in the multisig's own app.";
}

function PressLine({ token: { network }, chain: { chain, press, route } }: Spot): ReactNode {
  if (press === null) return null;
  const { status, progress, by, madePause, pressedAt } = press;
  const id = "transactionId" in progress ? progress.transactionId : null;
  const link = id && <TransactionLink network={network} chain={chain} id={id} />;
  if (progress.phase === "paused") {
    let basis = madePause ? "Read back from the chain." : "Found paused, with no transaction from when";
    if (progress.already) basis = "Was paused already when";
    if (progress.unconfirmed) basis = "Not confirmed.";
    const watch = id ? "The console watches it until it is final." : "The console keeps asking the other endpoints.";
    return (
      <p className="text-sm text-muted">
        {basis} {by} pressed <TimeAgo time={pressedAt} />. {press.following && watch} {progress.warning} {link}
      </p>
    );
  }
  if (status !== "open") return <p className="text-sm">No longer being tried. Press again to go on. {link}</p>;
  const working = (words: string): ReactNode => (
    <p className="flex flex-wrap items-center gap-x-2 text-sm">
      <Spinner className="size-3.5" />
      {words} {link}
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
      {progress.phase === "unreachable" && working(onceItAnswers(route))}
    </>
  );
}

function LostLine({ chain: { lostWhilePaused } }: Pick<Spot, "chain">): ReactNode {
  if (lostWhilePaused === null) return null;
  return (
    <p className="text-sm wrap-anywhere">
      It was paused when last read, and only its owner can unpause it. {lostWhilePaused.message}{" "}
      <strong className="font-semibold">{lostWhilePaused.fix} Until then, check it in a block explorer.</strong>
    </p>
  );
}

interface ChainRowProps {
  spot: Spot;
  /** Left out for those who may not pause. */
  wallet?: WalletPause;
  /** Pauses this chain alone. */
  onPause?: () => void;
}

export function ChainRow({ spot, wallet, onPause }: ChainRowProps): ReactNode {
  const view = spot.chain;
  const { chain, state, platform, locking, readiness, route, press, alsoPauses, proposal, wallets } = view;
  const left = isLeft(spot.token, view);
  const phase = press?.status === "open" ? press.progress.phase : null;
  const sendable = phase === "needs-wallet" || (phase !== null && phase !== "sending" && wallets.length > 0);
  const lost = phase === null && view.lostWhilePaused !== null;
  const idle = phase === null && press?.status !== "paused" && state !== "paused" && !lost;
  const stuck = (phase === "blocked" || phase === "unreachable") && route.kind !== "armed";
  const walletStatus = wallet?.status[keyOf(spot)];
  return (
    <li aria-label={chain} className={clsx("space-y-1 px-4 py-3 last:rounded-b-lg", left && "bg-danger-soft")}>
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <ChainMark chain={chain} />
        <span className="flex-1 text-xs text-muted">{locking && "locking"}</span>
        {idle && platform !== null && <ReadinessBadge status={readiness.status} />}
        <StateBadge chain={view} left={left} />
      </div>
      <UndoneLine chain={spot.chain} />
      <PressLine {...spot} />
      {lost && <LostLine chain={view} />}
      {(idle || stuck) && (
        <p className={clsx("text-sm wrap-anywhere", left ? "font-semibold" : "text-muted")}>
          {route.description}
          {alsoPauses.length > 0 && ` It pauses ${alsoPauses.map(({ name }) => name).join(", ")} too.`}
        </p>
      )}
      {(idle || state === "paused") && <Obstacles obstacles={readiness.obstacles} />}
      {state !== "paused" && proposal !== null && (
        <p className="text-sm">
          <a href={`/proposals/${proposal}`} className="link">
            Proposal #{proposal}
          </a>{" "}
          pauses it, once its signers have signed and executed it.
        </p>
      )}
      {onPause && idle && platform !== null && (
        <Button size="sm" className="mt-1" onClick={onPause}>
          Pause only {chain}
        </Button>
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
