import type { History } from "@/lib/platforms/history";
import { origins } from "./origins";

export const solanaHistory: History = { origins, stateAt: null };
