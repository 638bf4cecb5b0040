import { loadAccess } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { shareStandbyWith } from "@/lib/emergency/standby";
import { singleton } from "@/lib/runtime/singleton";
import type { PauseLink } from "../_pause/contract";

// A singleton, because Next gives no way to pass a page or a route what it depends on.
const slot = () => singleton("pause-link", (): { link?: PauseLink } => ({}));

export function connectPause(link: PauseLink): void {
  slot().link = link;
  shareStandbyWith((standby) => link.rememberStandby(standby));
}

/** The app's way to the pause process. */
export function pauseLink(): PauseLink {
  const { link } = slot();
  if (link === undefined) throw new Error("There is no pause process. Start the console with `ntt-console serve`.");
  return link;
}

/** Tells the pause process who the responders are, and where alerts go. */
export async function shareContacts(db: Db): Promise<void> {
  const [access, channels] = await Promise.all([loadAccess(db), db.alertChannel.findMany()]);
  await pauseLink().rememberContacts({ access, channels });
}

/** Gives the result of a change to members or alert channels, once the pause process knows of it too. */
export async function shared<T>(db: Db, change: Promise<T>): Promise<T> {
  const result = await change;
  await shareContacts(db);
  return result;
}
