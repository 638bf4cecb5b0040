import { diskRefusal, isBlocked, readDisk } from "@/lib/db/disk";
import { UserError } from "@/lib/ntt/problem";
import { settings } from "@/lib/runtime/settings";
import type { ApiRoute } from "./route";

/** The routes allowed on a full disk: signing in, pausing, signing, and fixing members and endpoints. */
const URGENT = /^\/api\/(auth|emergency|members|endpoints)\b|\/legs\//;
const SAVES_NOTHING_NEW = /\/(decode|refresh|preview|convert|pull|test)$/;

/** Refuses a change that can wait, while the embedded database's disk is full. */
export function checkRoom({ method, path }: ApiRoute): void {
  if (method === "GET" || method === "DELETE" || URGENT.test(path) || SAVES_NOTHING_NEW.test(path)) return;
  const { databaseUrl, dataDir } = settings();
  if (databaseUrl !== undefined) return;
  const disk = readDisk(dataDir);
  if (isBlocked(disk)) throw new UserError(diskRefusal(disk), "unavailable");
}
