import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Controller, SafeController, SquadsController, SquadsMember } from "@/lib/ntt/controller";
import { findTransceiver } from "@/lib/ntt/sender";
import type { ChainState } from "@/lib/ntt/state";
import type { SolanaState } from "@/lib/platforms/solana/state";

export type ControlSetting =
  | "member"
  | "threshold"
  | "module"
  | "guard"
  | "version"
  | "time-lock"
  | "open-execution"
  | "config-authority"
  | "owner"
  | "kind"
  | "program"
  | "upgrade-authority";

/** A change in who or what has a say over a deployment. No proposal of the console speaks of these. */
export interface ControlChange {
  kind: "control";
  chain: Chain;
  /** The multisig, program or contract that changed. */
  address: Address;
  /** What that is: "Safe". */
  holder: string;
  setting: ControlSetting;
  /** The member or module that came, went or changed. */
  item?: Address;
  /** The setting in words. */
  subject: string;
  before: string | null;
  after: string;
}

type Part = Pick<ControlChange, "setting" | "item" | "subject" | "before" | "after">;
type Value = string | number | null;

const HOLDERS: Record<Controller["kind"], string> = {
  wallet: "key",
  safe: "Safe",
  squads: "Squads vault",
  "owner-proxy": "owner proxy",
  timelock: "timelock",
  contract: "contract",
};

function value(setting: ControlSetting, subject: string, before: Value, after: Value): Part[] {
  return before === after ? [] : [{ setting, subject, before: `${before ?? "none"}`, after: `${after ?? "none"}` }];
}

function list(setting: ControlSetting, noun: string, before: Address[], after: Address[]): Part[] {
  const only = (these: Address[], those: Address[], verb: string): Part[] =>
    these
      .filter((item) => !those.includes(item))
      .map((item) => ({ setting, item, subject: `${noun} ${item}`, before: null, after: verb }));
  return [...only(after, before, "added"), ...only(before, after, "removed")];
}

function safeParts(was: SafeController, now: SafeController): Part[] {
  return [
    ...list("member", "owner", was.owners, now.owners),
    ...value("threshold", "threshold", was.threshold, now.threshold),
    ...list("module", "module", was.modules, now.modules),
    ...value("guard", "guard", was.guard, now.guard),
    ...value("version", "version", was.version, now.version),
  ];
}

function permissionsOf(member: SquadsMember): string {
  return (["initiate", "vote", "execute"] as const).filter((name) => member[name]).join(", ") || "nothing";
}

function squadsParts(was: SquadsController, now: SquadsController): Part[] {
  const addresses = ({ members }: SquadsController): Address[] => members.map(({ address }) => address);
  const permissions = now.members.flatMap((member) => {
    const old = was.members.find(({ address }) => address === member.address) ?? member;
    const parts = value("member", `member ${member.address} may`, permissionsOf(old), permissionsOf(member));
    return parts.map((part) => ({ ...part, item: member.address }));
  });
  return [
    ...list("member", "member", addresses(was), addresses(now)),
    ...permissions,
    ...value("threshold", "threshold", was.threshold, now.threshold),
    ...value("time-lock", "time lock in seconds", was.timeLockSeconds, now.timeLockSeconds),
    ...value("config-authority", "config authority", was.configAuthority, now.configAuthority),
  ];
}

function controllerParts(was: Controller, now: Controller): Part[] {
  if (was.kind === "safe" && now.kind === "safe") return safeParts(was, now);
  if (was.kind === "squads" && now.kind === "squads") return squadsParts(was, now);
  if (was.kind === "owner-proxy" && now.kind === "owner-proxy") return value("owner", "owner", was.owner, now.owner);
  if (was.kind === "timelock" && now.kind === "timelock") {
    // Its lists of role holders show only the accounts that the config names, so they are not compared.
    const executors = (open: boolean): string => (open ? "anyone" : "executors");
    return [
      ...value("time-lock", "delay in seconds", was.minDelaySeconds, now.minDelaySeconds),
      ...value("open-execution", "executed by", executors(was.anyoneExecutes), executors(now.anyoneExecutes)),
    ];
  }
  // A vault reads as a contract until its multisig is found.
  if (was.kind === "squads" || now.kind === "squads") return [];
  return value("kind", "kind of account", HOLDERS[was.kind], HOLDERS[now.kind]);
}

const deployment = (was: number | undefined, now: number | undefined): Part[] =>
  was === undefined || now === undefined ? [] : value("program", "code deployed at slot", was, now);

const deployedSlot = ({ solana }: SolanaState, address: Address): number | undefined =>
  solana?.deployedSlots?.[address];

function programParts(from: ChainState, to: ChainState): Part[] {
  if (from.program === null || to.program === null) return [];
  const { upgradeAuthority } = to.program;
  // A change of owner takes the upgrade authority along, and parks it until the claim.
  const handedOver = from.owner !== to.owner || from.pendingOwner !== to.pendingOwner;
  const follows = handedOver && (to.pendingOwner !== null || upgradeAuthority === to.owner);
  return [
    ...deployment(from.program.deployedSlot, to.program.deployedSlot),
    ...(follows
      ? []
      : value("upgrade-authority", "upgrade authority", from.program.upgradeAuthority, upgradeAuthority)),
  ];
}

/** What changed among the multisigs and programs behind a deployment, between two readings. */
export function diffControl(from: ChainState, to: ChainState): ControlChange[] {
  const on = (holder: string, address: Address, parts: Part[]): ControlChange[] =>
    parts.map((part) => ({ kind: "control", chain: to.chain, address, holder, ...part }));

  const controllers = Object.values(to.controllers).flatMap((now) => {
    const was = from.controllers[now.address];
    return was ? on(HOLDERS[was.kind], now.address, controllerParts(was, now)) : [];
  });
  const transceivers = to.transceivers.flatMap((now) => {
    const was = findTransceiver(from, now.address);
    if (was === null) return [];
    const followsManager = from.owner !== to.owner && now.owner === to.owner;
    return on("transceiver", now.address, [
      ...(followsManager ? [] : value("owner", "owner", was.owner, now.owner)),
      ...deployment(deployedSlot(from, now.address), deployedSlot(to, now.address)),
    ]);
  });
  const [was, now] = [from.token.minting, to.token.minting];
  // Under the other schemes the admin is one of several, or is the minter itself.
  const tokenOwner =
    was?.scheme === "set-minter" && now?.scheme === "set-minter" ? value("owner", "owner", was.admin, now.admin) : [];
  return [
    ...controllers,
    ...on("manager", to.manager, programParts(from, to)),
    ...transceivers,
    ...on("token", to.token.address, tokenOwner),
  ];
}
