import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Signer, Terminal } from "../signer";
import { BLIND_SIGNING_OFF, exchange, type Device, type LedgerApp } from "./device";
import { ethereumApp } from "./ethereum";
import { solanaApp } from "./solana";

const apps = [ethereumApp, solanaApp];

/** How many accounts of each wallet's scheme are searched for a signer. */
const ACCOUNTS = 5;

/** Asks the device itself, since one instruction means different things in different apps. */
async function openApp(device: Device): Promise<LedgerApp> {
  const answer = await exchange(device, [0xb0, 0x01, 0, 0]);
  const name = answer.toString("ascii", 2, 2 + (answer[1] ?? 0));
  const app = apps.find((each) => each.name === name);
  if (app !== undefined) return app;
  const open = name === "BOLOS" ? "no app" : `the ${name} app`;
  throw new UserError(
    `The Ledger has ${open} open. Open ${apps.map((each) => each.name).join(" or ")}, then run this again.`,
  );
}

interface LedgerOptions extends Terminal {
  path?: string;
  /** With no path, the first of the usual accounts that is one of these is taken, or else the very first. */
  signers(): Promise<Address[]>;
}

/** A Ledger as a signer, for the platform of the app that is open on it. */
export async function ledgerSigner(
  device: Device,
  { path: given, signers, ...terminal }: LedgerOptions,
): Promise<Signer> {
  const app = await openApp(device);
  // Neither app can show a multisig's transaction in words, so it would refuse one after the sign-in was approved.
  if (!(await app.allowsBlindSigning(device))) throw new UserError(BLIND_SIGNING_OFF);
  const usual = Array.from({ length: ACCOUNTS }, (_, account) => app.pathsOf(account)).flat();
  const [first = "", ...others] = given === undefined ? new Set(usual) : [given];
  const accountAt = async (path: string): Promise<{ path: string; address: Address }> => ({
    path,
    address: await app.addressAt(device, path),
  });

  let account = await accountAt(first);
  const wanted = others.length > 0 ? await signers() : [];
  for (const path of others) {
    if (wanted.includes(account.address)) break;
    const other = await accountAt(path);
    if (wanted.includes(other.address)) account = other;
  }
  terminal.tell(`Using ${account.address}, at ${account.path} in the Ledger's ${app.name} app.`);
  return app.signer(device, account, terminal);
}
