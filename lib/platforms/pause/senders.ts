import type { Address } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";
import { keysOf } from "@/lib/platforms";
import { platformNames, platformTraits } from "@/lib/platforms/registry";
import type { Environment } from "@/lib/runtime/settings";
import type { Key } from "@/lib/signers/signer";
import type { Obstacle } from "./target";

export const senderVariable = (platform: PlatformName): string => `NTT_CONSOLE_${platform.toUpperCase()}_SENDER_KEY`;

/** A key, or why there is none. A bad key on one platform never stops the other. */
export type Sender = Key | Obstacle;

export type Senders = Record<PlatformName, Sender>;

export const isKey = (sender: Sender): sender is Key => "secret" in sender;

async function parseSender(platform: PlatformName, env: Environment): Promise<Sender> {
  const variable = senderVariable(platform);
  const text = env[variable]?.trim();
  // Load this even with no sender key, so that the pause process can verify sign-ins from its start.
  const { parse, form } = await keysOf(platform);
  if (!text) {
    return { code: "no-sender", message: "There is no sender key.", fix: `Send it from a wallet, or set ${variable}.` };
  }
  try {
    return parse(text);
  } catch {
    return { code: "sender-invalid", message: `${variable} is not a key.`, fix: `Set it to ${form}.` };
  }
}

export async function parseSenders(env: Environment): Promise<Senders> {
  const entries = platformNames().map(async (platform) => [platform, await parseSender(platform, env)]);
  return Object.fromEntries(await Promise.all(entries)) as Senders;
}

export function tooPowerful(platform: PlatformName, address: Address): Obstacle {
  return {
    code: "sender-refused",
    message: `The sender key ${address} is refused, because it can vote or sign for the owner.`,
    fix: `Set ${senderVariable(platform)} to ${platformTraits[platform].wording.senderKey}.`,
  };
}
