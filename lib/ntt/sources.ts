/** Which of a chain's RPC endpoints a reading came from, by display name, such as "RPC 2". */
export interface Sources {
  agreed: string[];
  /** The endpoints that returned another state for the same block, and were outvoted. */
  disagreed: string[];
  /** A sentence for each that failed, hung or lagged. */
  abstained: string[];
}

/** The start of the error message for a chain whose endpoints contradict each other. */
export const NO_MAJORITY = "The RPCs disagree, and there is no majority";
