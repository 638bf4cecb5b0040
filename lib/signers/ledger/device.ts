import type Transport from "@ledgerhq/hw-transport";
import type { Address } from "@/lib/ntt/address";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { Signer, Terminal } from "../signer";

/** As much of Ledger's transport as the apps need. */
export type Device = Pick<Transport, "send" | "close">;

/** An APDU's class, instruction and two parameters. */
type Header = [cla: number, ins: number, p1: number, p2: number];

/** One of the device's apps, which signs for one platform. */
export interface LedgerApp {
  /** As the device reports it. */
  name: string;
  /** The paths at which wallets keep the account with this number, the commonest first. */
  pathsOf(account: number): string[];
  allowsBlindSigning(device: Device): Promise<boolean>;
  addressAt(device: Device, path: string): Promise<Address>;
  signer(device: Device, account: { path: string; address: Address }, terminal: Terminal): Signer;
}

const LOCKED = "The Ledger is locked. Unlock it, then run this again.";
const OTHER_APP =
  "The Ledger is not in the app that it started in, or that app is too old. Open or update it, then run this again.";

export const BLIND_SIGNING_OFF = "Turn on Blind signing in the settings of the Ledger's app, then run this again.";

/** By status word. */
const REASONS: Record<number, string> = {
  0x5515: LOCKED,
  0x6982: LOCKED,
  0x6b0c: LOCKED,
  0x6985: "You declined the request on the Ledger. Run this again when you are ready.",
  0x6511: OTHER_APP,
  0x6d00: OTHER_APP,
  0x6d02: OTHER_APP,
  0x6e00: OTHER_APP,
  0x6e01: OTHER_APP,
  0x6808: BLIND_SIGNING_OFF,
  0x6a80: `The Ledger would not read the request. ${BLIND_SIGNING_OFF} If it is on, update the app.`,
};

/** The device's status word, where it answered with one. */
export const statusOf = (error: unknown): number | undefined => (Object(error) as { statusCode?: number }).statusCode;

function explain(error: unknown): UserError {
  const statusCode = statusOf(error);
  const message =
    statusCode === undefined
      ? `The Ledger stopped answering (${messageOf(error)}). Plug it in again, then run this again.`
      : (REASONS[statusCode] ?? `The Ledger answered with status 0x${statusCode.toString(16)}. Update its app.`);
  return Object.assign(new UserError(message), { statusCode });
}

/** Sends one APDU, and gives the answer without its status word. */
export async function exchange(device: Device, header: Header, data: Uint8Array = new Uint8Array()): Promise<Buffer> {
  const answer = await device
    .send(...header, Buffer.from(data))
    .catch((error: unknown) => Promise.reject(explain(error)));
  return answer.subarray(0, -2);
}

const MOST_BYTES = 255;

/**
 * Sends data over as many APDUs as it takes, and gives the last answer. The parts are of even size: the Ethereum app
 * would take a legacy transaction as ended, and sign it for every chain, if a part ended just before its chain id.
 */
export async function stream(
  device: Device,
  data: Uint8Array,
  headerOf: (part: { first: boolean; last: boolean }) => Header,
): Promise<Buffer> {
  const size = Math.ceil(data.length / Math.ceil(data.length / MOST_BYTES));
  for (let at = 0; ; at += size) {
    const last = at + size >= data.length;
    const answer = await exchange(device, headerOf({ first: at === 0, last }), data.subarray(at, at + size));
    if (last) return answer;
  }
}

const HARDENED = 2 ** 31;

/** A BIP 32 path as both apps take it: a count, then each index. */
export function encodePath(path: string): Buffer {
  const steps = path.trim().replace(/^m\//, "").split("/");
  const bytes = Buffer.alloc(1 + 4 * steps.length, steps.length);
  for (const [i, step] of steps.entries()) {
    const [, index, mark] = /^(\d{1,10})(['h]?)$/.exec(step) ?? [];
    if (!(Number(index) < HARDENED) || steps.length < 2 || steps.length > 10)
      throw new UserError(
        `"${path}" is not a derivation path. Write one in double quotes, such as "m/44'/60'/0'/0/0".`,
      );
    bytes.writeUInt32BE(Number(index) + (mark ? HARDENED : 0), 1 + 4 * i);
  }
  return bytes;
}

/** A device that was swapped, or unlocked with another passphrase, signs with another key. */
export const notFrom = (address: Address): UserError =>
  new UserError(`The Ledger's signature is not from ${address}, so it was not used. Check that it is the same device.`);
