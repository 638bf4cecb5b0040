import { encodeFunctionData } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { ownerAt } from "..";
import { evmCall } from "../evm-call";
import type { Helper } from "../helpers";
import { safeAbi as abi } from "./abi";
import { safeHashes } from "./hashes";

/** Uses up a nonce: the parent's own, or an empty one that the parent is waiting behind. */
export const rejection: Helper<{ nonce: number }> = {
  name: "rejection",
  enables: false,
  offers({ payload, status, progress: { scheduled, waitingForNonce } }, { unwanted, blocked }) {
    if (payload.authority !== "safe" || scheduled) return [];
    if (unwanted) return [{ nonce: payload.transaction.nonce }];
    return status === "waiting" && waitingForNonce !== null && !blocked ? [{ nonce: waitingForNonce }] : [];
  },
  label: ({ status }, { nonce }) => (status === "waiting" ? `Skip nonce ${nonce}` : "Reject on chain"),
  isWanted: () => true,
  covers: (payload, { nonce }) => payload.authority === "safe" && payload.transaction.nonce === nonce,
  calls: (parent) => (parent.authority === "safe" ? [] : null),
  sender: ({ address }, { controllers }) => ownerAt(controllers, address),
  // Safe's own convention for a rejection is an empty call to itself.
  displaces: ({ address }, { nonce }) => ({ nonce, calls: [evmCall(address as Hex, "0x")] }),
};

/** An `approveHash` call, by which a Safe signs for another Safe that it is an owner of. */
export const approval: Helper<{ safe: Address }> = {
  name: "nested Safe approval",
  enables: true,
  offers({ status, progress: { actors } }, { controllers }) {
    const signers = status === "voting" && Array.isArray(actors.sign) ? actors.sign : [];
    return signers.filter((address) => controllers[address]?.kind === "safe").map((safe) => ({ safe }));
  },
  label: (_parent, { safe }, shorten) => `Sign as Safe ${shorten(safe)}`,
  isWanted: (parent) => parent?.status === "voting",
  covers: ({ address }, { safe }) => address === safe,
  calls(parent) {
    if (parent.authority !== "safe") return null;
    const args = [safeHashes(parent).safeTxHash] as const;
    return [evmCall(parent.address, encodeFunctionData({ abi, functionName: "approveHash", args }))];
  },
  sender: (_parent, { controllers, offer }) => ownerAt(controllers, offer.safe),
};
