import { existsSync } from "node:fs";
import type { Socket } from "node:net";
import { UserError } from "@/lib/ntt/problem";
import { answerBackupRequest } from "./backup/live";
import { clusterFolderOf, lockFolderOf } from "./data-folder";
import { lockDirectory } from "./directory-lock";
import { FULL_BYTES, MB, readDisk } from "./disk";
import type { Driver } from "./driver";
import { driverOf } from "./pglite/driver";
import { openingError, supervise } from "./pglite/supervisor";

/** A new cluster takes about 40 MB, and must leave room to work in. */
const ROOM_FOR_NEW = 40 * MB + FULL_BYTES;

function checkRoomForNew(dataDir: string): void {
  const { freeBytes } = readDisk(dataDir);
  if (existsSync(clusterFolderOf(dataDir)) || freeBytes >= ROOM_FOR_NEW) return;
  throw new UserError(
    `The disk is too full for a new database, which needs ${ROOM_FOR_NEW / MB} MB: ${dataDir} has ${Math.floor(freeBytes / MB)} MB left. Free some room, or set NTT_CONSOLE_DATA_DIR to a folder on another volume.`,
    "unavailable",
  );
}

/** Opens the PGlite database of a data folder on a thread of its own. PGlite itself would let two processes in. */
export async function openEmbedded(dataDir: string, options?: { frozenSeconds?: number }): Promise<Driver> {
  checkRoomForNew(dataDir);
  let onConnection = (socket: Socket): void => void socket.destroy();
  const release = await lockDirectory(lockFolderOf(dataDir), {
    waitMs: 2000,
    onConnection: (socket) => onConnection(socket),
  }).catch((error: unknown) => {
    throw openingError(dataDir, error);
  });
  if (release === null) {
    throw new UserError(
      "Another ntt-console is using the data folder. Stop it, set NTT_CONSOLE_DATA_DIR to another folder, or share a PostgreSQL server through DATABASE_URL.",
      "unavailable",
    );
  }
  const threads = supervise(dataDir, options);
  const driver = driverOf({ current: threads.current, close: () => threads.close().finally(release) });
  try {
    await threads.current();
  } catch (error) {
    await driver.close();
    throw error;
  }
  onConnection = (socket) => answerBackupRequest(driver, socket);
  return driver;
}
