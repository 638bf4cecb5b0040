import { createRequire } from "node:module";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { Device } from "./device";

/** A native module, so the console comes without it. */
export const USB_PACKAGE = "@ledgerhq/hw-transport-node-hid-noevents";
const INSTALL = `npm install --global ${USB_PACKAGE}@6.36.0`;

interface Usb {
  list(): Promise<string[]>;
  open(path: string): Promise<Device>;
}

/** Looks beside the console and in NODE_PATH. Never in the current folder, which may be anyone's repository. */
function loadUsb(): Usb {
  try {
    return (createRequire(import.meta.url)(USB_PACKAGE) as { default: Usb }).default;
  } catch (error) {
    const [reason = ""] = messageOf(error).split("\n");
    throw new UserError(
      reason.includes(`'${USB_PACKAGE}'`)
        ? `A Ledger needs its USB package, which the console comes without. Run \`${INSTALL}\`. Unless the console is installed globally too, also set NODE_PATH to what \`npm root --global\` prints.`
        : `The Ledger's USB package does not load (${reason}). Install it again for this version of Node: \`${INSTALL}\`.`,
    );
  }
}

/** The one Ledger that is plugged in. */
export async function openUsb(): Promise<Device> {
  const usb = loadUsb();
  const [path, another] = await usb.list();
  if (path === undefined)
    throw new UserError("No Ledger was found. Plug it in, unlock it, and open its Ethereum or Solana app.");
  if (another !== undefined) throw new UserError("Several Ledgers are plugged in. Leave only the one to sign with.");
  return usb.open(path).catch((error: unknown) => {
    throw new UserError(
      `The Ledger cannot be opened (${messageOf(error)}). Close Ledger Live and any wallet that uses it. On Linux, add Ledger's udev rules.`,
    );
  });
}
