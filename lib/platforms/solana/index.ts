import type { Platform } from "@/lib/platforms/platform";
import { solanaCodec } from "./codec";
import { head } from "./head";
import { inspect } from "./inspect";
import { read } from "./read";
import { scanPeers } from "./scan-peers";
import { simulate } from "./simulate";

export const solanaPlatform: Platform = { ...solanaCodec, read, head, simulate, scanPeers, inspect };
