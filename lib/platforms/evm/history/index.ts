import type { History } from "@/lib/platforms/history";
import { origins } from "./origins";
import { stateAt } from "./past-state";

export const evmHistory: History = { origins, stateAt };
