/** Which of a chain's RPC endpoints a reading rests on. They go by their names, such as "RPC 2". */
export interface Sources {
  agreed: string[];
  /** They gave another state for the same block, and were outvoted. */
  disagreed: string[];
  /** A sentence for each that failed, hung or lagged. */
  abstained: string[];
}

/** How the reason begins, where a chain is unread because its endpoints contradict each other. */
export const NO_MAJORITY = "The RPCs disagree, and there is no majority";
