import { nttConfig } from "@/sandbox/solana/ntt-layouts";
import type { Context, Loaded, Named } from "./anchor";
import { anchorError, nttError } from "./anchor-errors";

export type Config = Loaded<ReturnType<typeof nttConfig.decode>>;

export function requireOwner(
  config: Config,
  owner: Named,
  error: "ConstraintHasOne" | "ConstraintRaw" = "ConstraintHasOne",
): void {
  if (config.value.owner !== owner.address) throw anchorError(error, config);
}

export const bitOf = (id: number): bigint => 1n << BigInt(id);
export const countBits = (bitmap: bigint): number => bitmap.toString(2).replaceAll("0", "").length;

export function requireEnabled(config: Config, transceiver: Named & { value: { id: number } }): void {
  const enabled = config.value.enabledTransceivers & bitOf(transceiver.value.id);
  if (!enabled) throw nttError("DisabledTransceiver", transceiver);
}

/** A pause is refused as the config is taken, before any later account is looked at. */
export function takeRunningConfig(context: Context, manager = context.call.program): Config {
  const config = context.takeAccount("config", nttConfig, [manager]);
  if (config.value.paused) throw nttError("Paused", config);
  return config;
}
