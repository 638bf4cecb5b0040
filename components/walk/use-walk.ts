"use client";

import { useRouter } from "next/navigation";
import { useEffect, useRef, useState, useTransition } from "react";
import { useWallets } from "@/components/wallet";
import { isUserError, messageOf, UserError, type Problem } from "@/lib/ntt/problem";
import { walk, type Step } from "@/lib/transactions/walk";
import { tabAnswers } from "./answers";

interface Place {
  step: Step;
  index: number;
  total: number;
}

export interface Walk {
  /** The step that is underway. */
  at: Place | null;
  /** Where the last walk ended early, and why. There are no problems if the person stopped it. */
  stopped: (Place & { problems: Problem[] }) | null;
  /** True until the refreshed page is on screen. */
  busy: boolean;
  start(steps: Step[]): void;
  /** Ends the walk once the step that is underway has. */
  stop(): void;
}

/** Walks the steps that were on screen at the press. It stops at one that `known` has come to refuse since. */
export function useWalk(known: Step[]): Walk {
  const router = useRouter();
  const wallets = useWallets();
  const [at, setAt] = useState<Place | null>(null);
  const [stopped, setStopped] = useState<Walk["stopped"]>(null);
  const [refreshing, startRefresh] = useTransition();
  const latest = useRef(known);
  const running = useRef<AbortController | null>(null);
  useEffect(() => void (latest.current = known), [known]);
  // No wallet is asked for what is no longer on screen.
  useEffect(() => () => running.current?.abort(), []);

  async function start(steps: Step[]): Promise<void> {
    if (running.current) return;
    const { signal } = (running.current = new AbortController());
    let place: Place | undefined;
    let reachable = true;
    function onStep(step: Step, index: number): void {
      setAt((place = { step, index, total: steps.length }));
      signal.throwIfAborted();
      const refusal = latest.current.find(({ id }) => id === step.id)?.refusal;
      if (refusal !== undefined) throw new UserError(refusal);
    }
    setStopped(null);
    try {
      await walk(steps, { wallets, answers: tabAnswers, onStep });
    } catch (error) {
      const problems = isUserError(error) ? error.problems : [{ message: messageOf(error) }];
      if (place) setStopped({ ...place, problems: error === signal.reason ? [] : problems });
      reachable = !isUserError(error) || error.refusal !== "unavailable";
    }
    running.current = null;
    setAt(null);
    // With no network, a refresh would leave the page.
    if (reachable) startRefresh(() => router.refresh());
  }

  return {
    at,
    stopped,
    busy: at !== null || refreshing,
    start: (steps) => void start(steps),
    stop: () => running.current?.abort(),
  };
}
