import { hostname } from "node:os";
import type { Db } from "@/lib/db";
import { describeDisk, type Disk } from "@/lib/db/disk";
import { log } from "@/lib/runtime/log";
import type { Alert } from "./alert";
import { raiseAlert } from "./queue";

/**
 * Returns a check that logs each change in a disk's state, and alerts once a day for each bad state. `sendDirectly` is
 * used when the queue cannot be written.
 */
export function diskCheck(
  measure: () => Disk,
  sendDirectly: (alert: Alert) => Promise<void>,
): (db: Db, now?: number) => Promise<void> {
  let state: Disk["state"] = "ok";
  let told = "";
  return async (db, now = Date.now()) => {
    const disk = measure();
    const fault = describeDisk(disk);
    if (disk.state !== state) {
      if (fault === null) log.info(disk, "The console's disk has room again");
      else log[disk.state === "low" ? "warn" : "error"](disk, `${fault.title}. ${fault.advice}`);
    }
    state = disk.state;
    const key = `disk ${hostname()} ${state} ${new Date(now).toISOString().slice(0, 10)}`;
    if (fault === null || key === told) return;
    const alert: Alert = {
      key,
      // A full disk stops the watcher, so the alert also goes to channels that subscribe to unreadable chains.
      causes: ["disk-space", "chain-unreadable"],
      title: fault.title,
      lines: [fault.advice, `The host is ${hostname()}.`],
      path: "/",
      until: { type: "disk-has-room", host: hostname() },
    };
    await raiseAlert(db, alert).catch(() => sendDirectly(alert));
    told = key;
  };
}
