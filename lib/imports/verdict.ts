import type { Decoded } from "./explain";

// The browser asks these too, so they are kept apart from the decoding, which loads the server's code.

export const isVerified = ({ findings }: Pick<Decoded, "findings">): boolean =>
  findings.every(({ code }) => code !== "unsafe-call");

/** Whether it takes something out of a timelock. That changes no setting. */
export const cancels = ({ findings }: Pick<Decoded, "findings">): boolean =>
  findings.some(({ code }) => code === "timelock-cancel");

/** Whether it is certain to revert, as the chain stands. */
export const wouldFail = ({ findings }: Pick<Decoded, "findings">): boolean =>
  findings.some(({ code }) => code === "would-fail" || code === "wrong-sender" || code === "nonce-used");
