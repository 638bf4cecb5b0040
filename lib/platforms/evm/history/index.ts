import { numberToHex } from "viem";
import type { History, PastReader } from "@/lib/platforms/history";
import type { Rpc } from "@/lib/rpc/connection";
import { read } from "../read";
import { origins } from "./origins";

const stateAt: PastReader = async (connection, { desired, block, like }) => {
  const atBlock = (param: unknown): unknown => (param === "latest" ? numberToHex(block) : param);
  const rpc: Rpc = { request: (method, params) => connection.rpc.request(method, params?.map(atBlock)) };
  // Use `like` only for address hints. Clear its block and time, or the old state would look like a lagging node's.
  const previous = { ...like, block: 0, time: 0 };
  const state = await read({ ...connection, rpc }, { desired, previous, implementations: true }).catch(() => null);
  return state?.block === block ? state : null;
};

export const evmHistory: History = { origins, stateAt };
