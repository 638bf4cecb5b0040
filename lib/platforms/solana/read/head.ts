import type { Head } from "@/lib/platforms/platform";
import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { getAccounts } from "../client";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime } from "./native-accounts";

export async function head(connection: Connection): Promise<Head> {
  const { slot, accounts } = await getAccounts(connection, [CLOCK_SYSVAR]);
  if (!accounts[0]) throw new RpcUnreachable("The RPC did not give the clock.");
  return { block: slot, time: clockTime(accounts[0]) };
}
