import type { nttConfig } from "@/sandbox/solana/ntt-layouts";
import type { Loaded, Named } from "./anchor";
import { anchorError } from "./anchor-errors";

type Config = Loaded<ReturnType<typeof nttConfig.decode>>;

export function requireOwner(
  config: Config,
  owner: Named,
  error: "ConstraintHasOne" | "ConstraintRaw" = "ConstraintHasOne",
): void {
  if (config.value.owner !== owner.address) throw anchorError(error, config);
}
