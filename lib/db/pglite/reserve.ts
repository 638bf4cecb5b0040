import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { reserveFolderOf } from "@/lib/db/data-folder";
import { FULL_BYTES, MB, readDisk, type Disk } from "@/lib/db/disk";
import { FLOOR_BYTES } from "./engine";

// Two filler files reserve disk space, and are deleted when the disk fills up.
const SIZES = {
  /** Frees enough space to store the alert and sign-ins, but so little that the disk still counts as full. */
  running: 21 * MB,
  /** Kept until the next start, since whatever filled the disk may take the first file's room too. */
  starting: 3 * MB,
};
const ROOM_TO_RESERVE = 2 * FULL_BYTES;
const RETRY_MS = 60_000;

const fileOf = (dataDir: string, name: string): string => join(reserveFolderOf(dataDir), name);

/** PostgreSQL cannot start, even to read, without writing a few small files. */
export function makeRoomToStart(dataDir: string): void {
  const { state, freeBytes } = readDisk(dataDir);
  if (state === "full" && freeBytes < FLOOR_BYTES) rmSync(reserveFolderOf(dataDir), { recursive: true, force: true });
}

/** Returns a function that measures the disk, after creating the reserve if there is room or freeing it if not. */
export function measureWithReserve(dataDir: string): () => Disk {
  const running = fileOf(dataDir, "running");
  let retryAt = 0;
  return () => {
    const disk = readDisk(dataDir);
    if (disk.state === "unwritable" || Date.now() < retryAt) return disk;
    const held = existsSync(running);
    if (held ? disk.freeBytes >= FLOOR_BYTES : disk.freeBytes < ROOM_TO_RESERVE) return disk;
    try {
      if (held) rmSync(running);
      else {
        mkdirSync(reserveFolderOf(dataDir), { recursive: true });
        // Random bytes, since zeros would take no space on a file system that compresses.
        for (const [name, size] of Object.entries(SIZES)) writeFileSync(fileOf(dataDir, name), randomBytes(size));
      }
    } catch {
      // The database works without its reserve.
      retryAt = Date.now() + RETRY_MS;
    }
    return readDisk(dataDir);
  };
}
