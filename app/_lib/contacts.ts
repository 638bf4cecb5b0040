import type { Member } from "@/lib/auth";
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

/** The same, for a change that takes access from a member. They are forgotten first, in case the database then fails. */
export async function withdrawn<T extends Pick<Member, "id"> | null>(app: Application, change: Promise<T>): Promise<T> {
  const member = await change;
  if (member !== null) await app.pause.forgetMember(member.id);
  await shareContacts(app);
  return member;
}
