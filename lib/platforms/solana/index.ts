import type { Platform } from "@/lib/platforms/platform";
import { solanaCodec } from "./codec";
import { inspect } from "./inspect";
import { read } from "./read";
import { scanPeers } from "./scan-peers";
import { simulate } from "./simulate";

export const solanaPlatform: Platform = { ...solanaCodec, read, simulate, scanPeers, inspect };
