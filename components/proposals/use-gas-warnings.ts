"use client";

import { useEffect, useState } from "react";
import { api } from "@/components/kit";
import type { Address } from "@/lib/ntt/address";
import type { GasWarning } from "@/lib/proposals/gas";

const AGAIN_MS = 15_000;

type Warning = Pick<GasWarning, "lacking" | "message">;

/** Where these addresses may lack gas for these legs. Null until the first answer. While any does, it asks again. */
export function useGasWarnings(proposal: number, legs: number[], addresses: Address[]): Warning[] | null {
  const question = legs.length === 0 ? null : JSON.stringify({ legs, addresses });
  const [answer, setAnswer] = useState<{ question: string; warnings: Warning[] }>();
  useEffect(() => {
    if (question === null) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let wanted = true;
    const ask = async (): Promise<void> => {
      const { warnings } = await api<{ warnings: Warning[] }>(
        "POST",
        `/api/proposals/${proposal}/gas`,
        JSON.parse(question),
      ).catch(() => ({ warnings: [{ lacking: false, message: "The balances could not be read." }] }));
      if (!wanted) return;
      setAnswer({ question, warnings });
      if (warnings.length > 0) timer = setTimeout(ask, AGAIN_MS);
    };
    void ask();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [proposal, question]);
  if (question === null) return [];
  return answer?.question === question ? answer.warnings : null;
}
