import { isRpcError } from "@/lib/rpc/connection";

/** Null where the provider refuses this one request. One that cannot be reached still throws. */
export function optional<T>(request: Promise<T>): Promise<T | null> {
  return request.catch((error: unknown) => {
    if (isRpcError(error)) return null;
    throw error;
  });
}
