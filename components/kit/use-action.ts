"use client";

import { useRouter } from "next/navigation";
import { useRef, useState, useTransition } from "react";
import { isUserError, messageOf, type Problem } from "@/lib/ntt/problem";

export interface ActionState {
  /** Does the work, then refreshes the page's server data. It never throws, and resolves to whether it worked. */
  run(work: () => Promise<unknown>, options?: { refresh?: boolean }): Promise<boolean>;
  /** True until the refreshed page is on screen. */
  busy: boolean;
  problems: Problem[];
  clear(): void;
}

/** The state of something that a user sets off: one run at a time, with its failure kept for `ProblemList`. */
export function useAction(): ActionState {
  const router = useRouter();
  const running = useRef(false);
  const [working, setWorking] = useState(false);
  const [refreshing, startRefresh] = useTransition();
  const [problems, setProblems] = useState<Problem[]>([]);

  const run: ActionState["run"] = async (work, { refresh = true } = {}) => {
    if (running.current) return false;
    running.current = true;
    setWorking(true);
    setProblems([]);
    try {
      await work();
      if (refresh) startRefresh(() => router.refresh());
      return true;
    } catch (error) {
      setProblems(isUserError(error) ? error.problems : [{ message: messageOf(error) }]);
      return false;
    } finally {
      running.current = false;
      setWorking(false);
    }
  };

  return { run, busy: working || refreshing, problems, clear: () => setProblems([]) };
}
