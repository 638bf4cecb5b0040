import { useEffect, useRef, useState } from "react";
import { api } from "@/components/kit";
import type { EmergencyView, TokenView } from "@/lib/pause/view";
import { messageOf } from "@/lib/ntt/problem";

const PRESSING_MS = 400;
const IDLE_MS = 2500;
const PATIENCE_MS = 6000;

export interface LiveView {
  view: EmergencyView;
  /** Why the page may be out of date. */
  lost: string | null;
  /** Shows the state that a pause request has just returned. */
  show(tokens: TokenView[]): void;
}

/** Keeps the view current, polling faster while a pause is in progress. */
export function useEmergencyView(initial: EmergencyView): LiveView {
  const [view, setView] = useState(initial);
  const [lost, setLost] = useState<string | null>(null);
  const shown = useRef(0);
  const pressing = view.tokens.some(({ chains }) => chains.some(({ press }) => press?.status === "open"));

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    let stopped = false;
    async function poll(): Promise<void> {
      const before = shown.current;
      const silence = new Promise<never>((_resolve, reject) =>
        setTimeout(() => reject(new Error("The console is not answering.")), PATIENCE_MS),
      );
      try {
        const next = await Promise.race([api<EmergencyView>("GET", "/api/emergency"), silence]);
        // Drop a response that was in flight when the pause button was pressed, since it is out of date.
        if (!stopped && shown.current === before) setView(next);
        setLost(null);
      } catch (error) {
        setLost(messageOf(error));
      }
      if (!stopped) timer = setTimeout(poll, pressing ? PRESSING_MS : IDLE_MS);
    }
    timer = setTimeout(poll, PRESSING_MS);
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [pressing]);

  function show(tokens: TokenView[]): void {
    shown.current++;
    setView((current) => ({ ...current, tokens }));
  }
  return { view, lost, show };
}
