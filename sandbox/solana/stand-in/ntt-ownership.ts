import { addressBytes, TOKEN_PROGRAMS, UPGRADEABLE_LOADER } from "@/sandbox/solana/accounts";
import { loaderProgramData, splMint } from "@/sandbox/solana/cluster-layouts";
import { bool, codec, pubkey, u8 } from "@/sandbox/solana/layout-items";
import { nttConfig } from "@/sandbox/solana/ntt-layouts";
import type { Context, Loaded, Named } from "./anchor";
import { anchorError, nttError } from "./anchor-errors";
import { invokeSetAuthority } from "./loader";
import { requireOwner } from "./ntt-config";
import { invokeSetMintAuthority } from "./token";

const splMultisig = codec([
  { name: "required", ...u8 },
  { name: "count", ...u8 },
  { name: "initialized", ...bool },
  { name: "signers", binary: "array", length: 11, layout: pubkey },
]);

type ProgramData = Loaded<ReturnType<typeof loaderProgramData.decode>>;

function takeProgramData(context: Context): ProgramData {
  const programData = context.takeAccount("program_data", loaderProgramData, [UPGRADEABLE_LOADER]);
  context.takeProgram("bpf_loader_upgradeable_program", [UPGRADEABLE_LOADER]);
  return programData;
}

function checkUpgradeAccounts(context: Context, lock: Named, programData: ProgramData): void {
  context.derived(lock, ["upgrade_lock"]);
  context.derived(programData, [addressBytes(context.call.program)], UPGRADEABLE_LOADER);
  context.mutable(programData);
}

/** The upgrade authority follows ownership. In a two-step transfer, the upgrade lock holds it until the claim. */
export function transferOwnership(context: Context, { major, oneStep }: { major: number; oneStep: boolean }): void {
  const config = context.takeAccount("config", nttConfig);
  const owner = context.takeSigner("owner");
  const newOwner = context.take("new_owner").address;
  const lock = context.take("upgrade_lock");
  const programData = takeProgramData(context);
  context.mutable(config);
  requireOwner(config, owner);
  checkUpgradeAccounts(context, lock, programData);

  context.save(config, oneStep ? { owner: newOwner, pendingOwner: undefined } : { pendingOwner: newOwner });
  const parked = programData.value.hasAuthority && programData.value.authority === lock.address;
  if (!oneStep && major >= 3 && parked) return;
  invokeSetAuthority(context.call, {
    programData: programData.address,
    from: owner.address,
    to: oneStep ? newOwner : lock.address,
    checked: !oneStep,
    signers: [lock.address],
  });
}

export function claimOwnership(context: Context): void {
  const config = context.takeAccount("config", nttConfig);
  const lock = context.take("upgrade_lock");
  const owner = context.takeSigner("new_owner").address;
  const programData = takeProgramData(context);
  context.mutable(config);
  if (owner !== config.value.pendingOwner && owner !== config.value.owner)
    throw nttError("InvalidPendingOwner", config);
  checkUpgradeAccounts(context, lock, programData);

  context.save(config, { owner, pendingOwner: undefined });
  const move = { programData: programData.address, from: lock.address, to: owner };
  invokeSetAuthority(context.call, { ...move, checked: true, signers: [lock.address] });
}

export function acceptTokenAuthority(context: Context): void {
  const config = context.takeAccount("config", nttConfig);
  const mint = context.takeAccount("mint", splMint, TOKEN_PROGRAMS);
  const tokenAuthority = context.take("token_authority");
  const named = context.takeOptional("multisig_token_authority");
  const multisig = named && context.load(named, splMultisig, TOKEN_PROGRAMS);
  const program = context.takeProgram("token_program", TOKEN_PROGRAMS).address;
  if (config.value.mint !== mint.address) throw anchorError("ConstraintHasOne", config);
  if (!config.value.paused) throw nttError("NotPaused", config);
  context.mutable(mint);
  context.derived(tokenAuthority, ["token_authority"]);
  if (multisig && !(multisig.value.required === 1 && multisig.value.signers.includes(tokenAuthority.address))) {
    throw nttError("InvalidMultisig", multisig);
  }
  const from = context.takeSigner("current_authority").address;
  invokeSetMintAuthority(context.call, { program, mint: mint.address, from, to: (multisig ?? tokenAuthority).address });
}
