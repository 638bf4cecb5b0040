"use client";

import { OctagonPause, ShieldOff, WifiOff } from "lucide-react";
import { useState, type ReactNode } from "react";
import { IncidentNotices } from "@/components/incidents/incident-notices";
import { api, Button, Card, EmptyState, Notice } from "@/components/kit";
import type { ChainView, EmergencyView, TokenView } from "@/lib/pause/view";
import { ConfirmPause, type Bystander } from "./confirm-pause";
import { KitHint } from "./kit-hint";
import { TokenBoard } from "./token-board";
import { useEmergencyView } from "./use-emergency-view";
import { spotsOf, useWalletPause } from "./use-wallet-pause";
import { Verdict } from "./verdict";

interface PauseBoardProps {
  initial: EmergencyView;
  mayPause: boolean;
  mayPropose: boolean;
}

export function PauseBoard({ initial, mayPause, mayPropose }: PauseBoardProps): ReactNode {
  const { view, lost, show } = useEmergencyView(initial);
  const { tokens, database, incidents } = view;
  const wallet = useWalletPause(tokens);
  const [asked, setAsked] = useState<{ tokens: string[]; chains?: string[] }>({ tokens: [] });
  const named = tokens.filter(({ token }) => asked.tokens.includes(token));
  const isAsked = ({ chain }: ChainView): boolean => asked.chains?.includes(chain) ?? true;
  const chosen = named.map((token) => ({ ...token, chains: token.chains.filter(isAsked) }));
  const close = (): void => setAsked({ tokens: [] });
  const [first] = tokens;
  if (first === undefined) {
    return (
      <Card>
        <EmptyState icon={ShieldOff} title="Nothing to pause">
          This console has no token yet.
        </EmptyState>
      </Card>
    );
  }

  async function confirm(also: Bystander[]): Promise<void> {
    const body = { ...asked, also: also.map(({ token, chain }) => ({ token, chain })) };
    show((await api<{ tokens: TokenView[] }>("POST", "/api/emergency/press", body)).tokens);
    close();
    void wallet.sendWhatNeedsIt(spotsOf(chosen));
  }

  return (
    <>
      {lost !== null && (
        <Notice tone="danger" icon={WifiOff} role="alert" title="This page may be out of date">
          {lost} <KitHint />
        </Notice>
      )}
      {!database && (
        <Notice tone="warn" title="The database is not answering">
          Pausing still works. Its audit entries are written once the database is back.
        </Notice>
      )}
      <Verdict tokens={tokens} mayPause={mayPause} />
      {mayPause ? (
        <Button
          size="lg"
          variant={spotsOf(tokens).every(({ chain }) => chain.state === "paused") ? "danger-outline" : "danger"}
          icon={OctagonPause}
          className="w-full py-4 text-lg"
          onClick={() => setAsked({ tokens: tokens.map(({ token }) => token) })}
        >
          {tokens.length === 1 ? `Pause ${first.name} on every chain` : `Pause all ${tokens.length} tokens`}
        </Button>
      ) : (
        <Notice title="Only a responder can pause">Call one now. An admin can give you the role under Settings.</Notice>
      )}
      <IncidentNotices incidents={incidents} tokens={tokens} />
      {tokens.map((token) => (
        <TokenBoard
          key={token.token}
          token={token}
          wallet={mayPause ? wallet : undefined}
          mayPropose={mayPropose && database}
          onPause={mayPause && tokens.length > 1 ? () => setAsked({ tokens: [token.token] }) : undefined}
          onPauseChain={mayPause ? (chain) => setAsked({ tokens: [token.token], chains: [chain] }) : undefined}
        />
      ))}
      <ConfirmPause
        tokens={chosen}
        others={spotsOf(named).filter(({ chain }) => !isAsked(chain))}
        onConfirm={confirm}
        onClose={close}
      />
    </>
  );
}
