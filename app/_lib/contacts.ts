import { loadAccess } from "@/lib/auth/sessions";
import type { Application } from "./application";

/** Tells the pause process who the responders are, and where alerts go. */
export async function shareContacts({ db, pause }: Application): Promise<void> {
  const [access, channels] = await Promise.all([loadAccess(db), db.alertChannel.findMany()]);
  await pause.rememberContacts({ access, channels });
}

/** Gives the result of a change to members or alert channels, once the pause process knows of it too. */
export async function shared<T>(app: Application, change: Promise<T>): Promise<T> {
  const result = await change;
  await shareContacts(app);
  return result;
}
