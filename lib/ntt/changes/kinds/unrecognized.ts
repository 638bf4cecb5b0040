import type { Address, Hex } from "@/lib/ntt/address";
import type { Kind, Setting } from "../kind";
import { none } from "../shared";

type UnknownCall = { target: Address; data: Hex; value: bigint; reason: string };

/** What a decoder makes of a call that is not exactly one that it knows. It could do anything. */
export const unrecognized: Kind<Setting<"unrecognized", never, UnknownCall>> = {
  current: () => null,
  leavesTrace: () => false,
  apply: (state) => state,
  diff: none,
  fault: (_state, { after }) => `The call to ${after.target} is not recognised: ${after.reason}`,
  sender: () => null,
  risk: () => "loosens",
  headline: () => "Make an unrecognised call",
  describe: ({ after }) => ({ subject: "unrecognised call", before: null, after: after.target, note: after.reason }),
  toJson: (call) => ({ ...call, value: call.value.toString() }),
  undo: () => null,
  fileFields: none,
};
