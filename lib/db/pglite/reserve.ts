import { randomBytes } from "node:crypto";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { reserveFileOf } from "@/lib/db/data-folder";
import { FULL_BYTES, MB, readDisk, type Disk } from "@/lib/db/disk";
import { FLOOR_BYTES } from "./engine";

/** Enough to lift a disk with nothing left above the floor, and too little to make it count as no longer full. */
const RESERVE_BYTES = 21 * MB;
const ROOM_TO_RESERVE = FULL_BYTES + 2 * RESERVE_BYTES;
const RETRY_MS = 60_000;

/**
 * Gives a function that measures the disk, and keeps a file there that it deletes when the room runs out. So even a
 * disk that fills all at once has room for the alert that says so, for a sign-in, and for recovery after a crash.
 */
export function measureWithReserve(dataDir: string): () => Disk {
  const file = reserveFileOf(dataDir);
  let retryAt = 0;
  return () => {
    const disk = readDisk(dataDir);
    if (disk.state === "unwritable" || Date.now() < retryAt) return disk;
    const held = existsSync(file);
    try {
      if (held && disk.freeBytes < FLOOR_BYTES) rmSync(file);
      // Random bytes, since a file system that compresses would give zeros no room.
      else if (!held && disk.freeBytes >= ROOM_TO_RESERVE) writeFileSync(file, randomBytes(RESERVE_BYTES));
      else return disk;
    } catch {
      // The database works without its reserve.
      retryAt = Date.now() + RETRY_MS;
    }
    return readDisk(dataDir);
  };
}
