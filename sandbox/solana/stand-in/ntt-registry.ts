import { addressBytes, SYSTEM_PROGRAM } from "@/sandbox/solana/accounts";
import { codec, u8 } from "@/sandbox/solana/layout-items";
import { nttConfig, registeredTransceiver } from "@/sandbox/solana/ntt-layouts";
import type { Context } from "./anchor";
import { anchorError, nttError } from "./anchor-errors";
import { bitOf, countBits, requireOwner } from "./ntt-config";

const MAX_TRANSCEIVERS = 128;

export function registerTransceiver(context: Context, major: number): void {
  const config = context.takeAccount("config", nttConfig);
  const owner = context.takeSigner("owner");
  const payer = context.takeSigner("payer");
  const transceiver = context.take("transceiver");
  const entry = context.take("registered_transceiver");
  context.takeProgram();
  const program = transceiver.address;
  const seeds = ["registered_transceiver", addressBytes(program)];
  const { nextTransceiverId, enabledTransceivers } = config.value;

  const known = major >= 3 && context.exists(entry);
  context.derived(entry, seeds);
  const { id } = known
    ? context.load(entry, registeredTransceiver).value
    : context.create(entry, { type: registeredTransceiver, seeds, payer }, (bump) => ({
        bump,
        id: nextTransceiverId,
        program,
      })).value;
  context.mutable(entry, config);
  requireOwner(config, owner);
  context.mutable(payer);
  if (major >= 3 && program === SYSTEM_PROGRAM) throw nttError("InvalidTransceiverProgram", transceiver);
  if (!context.call.account(program).executable) throw anchorError("ConstraintExecutable", transceiver);
  if (id >= MAX_TRANSCEIVERS) throw nttError("BitmapIndexOutOfBounds");
  context.save(config, {
    nextTransceiverId: nextTransceiverId + (known ? 0 : 1),
    enabledTransceivers: enabledTransceivers | bitOf(id),
  });
}

export function deregisterTransceiver(context: Context): void {
  const config = context.takeAccount("config", nttConfig);
  const owner = context.takeSigner("owner");
  const entry = context.takeAccount("registered_transceiver", registeredTransceiver);
  context.mutable(config);
  requireOwner(config, owner);
  context.derived(entry, ["registered_transceiver", addressBytes(entry.value.program)]);
  const enabledTransceivers = config.value.enabledTransceivers & ~bitOf(entry.value.id);
  if (enabledTransceivers === config.value.enabledTransceivers) throw nttError("DisabledTransceiver", entry);
  const threshold = Math.max(1, Math.min(config.value.threshold, countBits(enabledTransceivers)));
  context.save(config, { enabledTransceivers, threshold });
}

export function setThreshold(context: Context): void {
  const threshold = context.args(codec(u8));
  const owner = context.takeSigner("owner");
  const config = context.takeAccount("config", nttConfig);
  context.mutable(config);
  requireOwner(config, owner);
  if (threshold > countBits(config.value.enabledTransceivers)) throw nttError("ThresholdTooHigh", config);
  if (threshold === 0) throw nttError("ZeroThreshold");
  context.save(config, { threshold });
}
