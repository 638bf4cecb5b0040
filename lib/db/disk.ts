import { accessSync, constants, existsSync, statfsSync } from "node:fs";
import { dirname } from "node:path";
import { clusterFolderOf } from "./data-folder";

export const MB = 2 ** 20;
/** With less free space than this, operators are warned. */
export const LOW_BYTES = 256 * MB;
/** With less than this, members' changes are refused, to keep the rest for sign-ins, pauses, the watcher and alerts. */
export const FULL_BYTES = 40 * MB;

export interface Disk {
  state: "ok" | "low" | "full" | "unwritable";
  freeBytes: number;
}

export const isBlocked = ({ state }: Disk): boolean => state === "full" || state === "unwritable";

const nearestExisting = (path: string): string =>
  existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));

/** The disk that holds a data folder, or would hold it. It writes nothing, and takes microseconds. */
export function readDisk(dataDir: string): Disk {
  // Some network file systems do not report their size, which is no reason to refuse writes.
  let freeBytes = Infinity;
  const folder = nearestExisting(clusterFolderOf(dataDir));
  try {
    const { bavail, blocks, bsize, files, ffree } = statfsSync(folder);
    if (blocks > 0) freeBytes = files > 0 && ffree === 0 ? 0 : bavail * bsize;
  } catch {
    // The check that the folder is writable comes next, and reports the problem.
  }
  try {
    for (const path of [folder, nearestExisting(dataDir)]) accessSync(path, constants.W_OK);
  } catch {
    return { state: "unwritable", freeBytes };
  }
  return { state: freeBytes < FULL_BYTES ? "full" : freeBytes < LOW_BYTES ? "low" : "ok", freeBytes };
}

/** What is wrong with a disk and what to do, in words for any member. Null if nothing is. */
export function describeDisk({ state, freeBytes }: Disk): { title: string; advice: string } | null {
  if (state === "ok") return null;
  if (state === "unwritable") {
    const advice = "Mount its volume read-write, and let the console's user write to it.";
    return { title: "The console's data folder cannot be written", advice };
  }
  return {
    title: `The console's disk is ${state === "low" ? "nearly " : ""}full`,
    advice: `It has ${Math.floor(freeBytes / MB)} MB left. Free some room on the volume that holds the data folder, or enlarge it.`,
  };
}

/** The error message for a write that is refused because of the disk. */
export function diskRefusal(disk: Disk): string {
  const fault = describeDisk(disk) ?? { title: "The console's disk refused a write", advice: "Check its quota." };
  return `${fault.title}, so nothing was saved. ${fault.advice} Then try again.`;
}
