import type { Platform } from "../platform";
import { evmCodec } from "./codec";
import { head, inspect, read } from "./read";
import { scanPeers } from "./scan";
import { simulate } from "./simulate";

export { simulateTransaction } from "./simulate";

export const evmPlatform: Platform = { ...evmCodec, read, head, simulate, scanPeers, inspect };
