import { UserError } from "@/lib/ntt/problem";

const SAFE_TO_SHOW = ["RpcError", "RpcUnreachable", "UserError"];

/** What an RPC said went wrong, also through viem's wrappers. Null for any other failure. */
export function rpcReason(error: unknown): string | null {
  if (!(error instanceof Error)) return null;
  return SAFE_TO_SHOW.includes(error.name) ? error.message.slice(0, 300) : rpcReason(error.cause);
}

/** For `catch`: turns an RPC failure into a message for the operator, and rethrows any other error. */
export const asUnavailable =
  (chain: string) =>
  (error: unknown): never => {
    const reason = rpcReason(error);
    if (reason === null || (error as Error).name === "UserError") throw error;
    throw new UserError(`${chain} could not be asked. ${reason}`, "unavailable");
  };
