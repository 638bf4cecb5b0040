import { hostname } from "node:os";
import type { Db } from "@/lib/db";
import { describeDisk, type Disk } from "@/lib/db/disk";
import { log } from "@/lib/runtime/log";
import type { Alert } from "./alert";
import { sendAlert } from "./deliver";
import { raiseAlert } from "./queue";

/** For when the queue cannot be written. Gives whether every channel took it. */
async function sendUnqueued(db: Db, alert: Alert): Promise<boolean> {
  const channels = await db.alertChannel.findMany({ where: { causes: { hasSome: alert.causes } } });
  const failures = await Promise.all(channels.map((channel) => sendAlert(channel, alert, new Date())));
  return failures.every((failure) => failure === null);
}

const RETRY_MS = 15 * 60_000;

/** Gives a check that logs each change in a disk's state, and alerts once a day to each bad one. */
export function diskCheck(measure: () => Disk): (db: Db, now?: number) => Promise<void> {
  let state: Disk["state"] = "ok";
  let told = { key: "", until: 0 };
  return async (db, now = Date.now()) => {
    const disk = measure();
    const fault = describeDisk(disk);
    if (disk.state !== state) {
      if (fault === null) log.info(disk, "The console's disk has room again");
      else log[disk.state === "low" ? "warn" : "error"](disk, `${fault.title}. ${fault.advice}`);
    }
    state = disk.state;
    const key = `disk ${hostname()} ${state} ${new Date(now).toISOString().slice(0, 10)}`;
    if (fault === null || (key === told.key && now < told.until)) return;
    const alert: Alert = {
      key,
      // A full disk blinds the watcher, so it also goes to the channels that ask to hear of that.
      causes: ["disk-space", "chain-unreadable"],
      title: fault.title,
      lines: [fault.advice, `The host is ${hostname()}.`],
      path: "/",
    };
    const isTold = await raiseAlert(db, alert).then(
      () => true,
      () => sendUnqueued(db, alert),
    );
    told = { key, until: isTold ? Infinity : now + RETRY_MS };
  };
}
