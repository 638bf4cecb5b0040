import type { Call } from "@/lib/ntt/call";
import { platformTraits } from "@/lib/platforms/registry";

/** A call's raw fields, one on each line. */
export const callText = (call: Call): string => platformTraits[call.platform].callText(call);
