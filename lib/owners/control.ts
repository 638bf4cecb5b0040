import type { Address } from "@/lib/ntt/address";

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

/** One setting of a multisig, program or contract that differs between two readings. */
export interface ControlPart {
  setting: ControlSetting;
  /** The member or module that came, went or changed. */
  item?: Address;
  /** The setting in words. */
  subject: string;
  before: string | null;
  after: string;
}

type Value = string | number | null;

export function valueChange(setting: ControlSetting, subject: string, before: Value, after: Value): ControlPart[] {
  return before === after ? [] : [{ setting, subject, before: `${before ?? "none"}`, after: `${after ?? "none"}` }];
}

export function listChanges(setting: ControlSetting, noun: string, before: Address[], after: Address[]): ControlPart[] {
  const only = (these: Address[], those: Address[], verb: string): ControlPart[] =>
    these
      .filter((item) => !those.includes(item))
      .map((item) => ({ setting, item, subject: `${noun} ${item}`, before: null, after: verb }));
  return [...only(after, before, "added"), ...only(before, after, "removed")];
}
