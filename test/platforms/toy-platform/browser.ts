import type { Change } from "@/lib/ntt/changes/change";
import { trimLimit } from "@/lib/ntt/limits";
import { UserError } from "@/lib/ntt/problem";
import type { BrowserPlatform, Codec } from "@/lib/platforms/platform";
import type { ToyCall } from "./ledger";

// `Call` and `WalletRequest` list the built-in platforms' shapes, so the toy's pass as `any`.

export const toyCall = (manager: string, set: ToyCall["set"], to: ToyCall["to"]): any => ({
  ...{ platform: "toy", manager, set, to },
});

export const toyRequest = (sender: string, calls: unknown[]): any => ({
  ...{ type: "toy-send", from: sender, transaction: JSON.stringify({ sender, calls }) },
});

export const isRequestFor = (request: any, sender: string, calls: unknown[]) =>
  request.type === "toy-send" && request.transaction === toyRequest(sender, calls).transaction;

export const toyCodec: Codec = {
  encode: (changes, { chain, manager, owner, token }) =>
    changes.map((change) => {
      const group = (call: any) => ({ changes: [change], calls: [call], sender: owner, cost: 0n });
      if (change.kind === "paused") return group(toyCall(manager, "paused", change.after));
      if (change.kind !== "outbound-limit") throw new UserError(`A toy cannot make a change of ${change.kind}.`);
      return group(toyCall(manager, "outboundLimit", `${trimLimit(chain, change.after, token.decimals).units}`));
    }),

  decode: (calls, { chain, manager, decimals }) =>
    (calls as unknown as ToyCall[]).map((call): Change => {
      const base = { chain, before: null };
      if (call.manager !== manager) {
        const after = { target: call.manager, data: "0x", value: 0n, reason: "It is not the manager." } as const;
        return { ...base, kind: "unrecognized", after };
      }
      if (call.set === "paused") return { ...base, kind: "paused", after: call.to === true };
      return { ...base, kind: "outbound-limit", after: { units: BigInt(call.to), decimals: decimals ?? 0 } };
    }),
};

export const toyBrowser: BrowserPlatform = {
  codec: toyCodec,
  transactionCheck: {
    hazards: () => [],
    mismatch: ({ address, calls }, { request }) => (isRequestFor(request, address, calls) ? null : "Other calls."),
  },
  pauseCheck: async () => (request, managers) =>
    managers.some(({ manager }) => isRequestFor(request, request.from, [toyCall(manager, "paused", true)])),
  transferCheck: async () => () => ["A toy makes no transfers."],
  wallets: async () => (listener) => listener([]),
};
