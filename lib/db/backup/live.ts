import type { Socket } from "node:net";
import { lockFolderOf } from "@/lib/db/data-folder";
import { connectToHolder } from "@/lib/db/directory-lock";
import type { Driver } from "@/lib/db/driver";
import { log } from "@/lib/runtime/log";
import { writeBackup } from "./dump";

// Only one process can open the embedded database, so a running console writes the backup itself, to whoever asks on
// the socket that locks its data folder. Anyone who can reach that socket can read the database's files too.

const REQUEST = "backup\n";
/** A backup blocks every other query, so a client that stalls for this long is disconnected. */
const STALL_MS = 15_000;

export function answerBackupRequest(driver: Driver, socket: Socket): void {
  const hangUp = (): void => void socket.destroy();
  socket.on("error", hangUp).setTimeout(STALL_MS, hangUp);
  socket.once("data", (request) => {
    if (request.toString() !== REQUEST) return hangUp();
    writeBackup(driver, socket).then(
      () => log.info("Wrote a backup"),
      (error: unknown) => {
        log.error({ error }, "A backup failed");
        hangUp();
      },
    );
  });
}

/** A backup streamed by the console that is running on a data folder, or null if none is. */
export async function requestLiveBackup(dataDir: string): Promise<Socket | null> {
  const socket = await connectToHolder(lockFolderOf(dataDir));
  socket?.write(REQUEST);
  return socket;
}
