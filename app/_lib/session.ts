import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { cache } from "react";
import { sessionSecretOf } from "@/app/api/_http/cookie";
import { can, type MemberCaller, type Role } from "@/lib/auth";
import { application } from "./current";
import { REQUESTED_PATH_HEADER } from "./requested-path";

/** Who is signed in, looked up once per render. A responder is recognised even while the database fails. */
export const currentCaller = cache(async (): Promise<MemberCaller | null> => {
  const secret = sessionSecretOf(await headers());
  const caller = secret === null ? null : await application().pause.identify({ type: "session", secret });
  return caller?.type === "member" ? caller : null;
});

/**
 * The signed-in member. Anyone else is sent to sign in, and a member without `role` to the first page.
 * Every page calls this itself: Next can render a page without its layout.
 */
export async function requireCaller(role: Role = "viewer"): Promise<MemberCaller> {
  const caller = await currentCaller();
  if (caller === null) {
    const path = (await headers()).get(REQUESTED_PATH_HEADER) ?? "/";
    redirect(path === "/" ? "/sign-in" : `/sign-in?next=${encodeURIComponent(path)}`);
  }
  if (!can(caller, role)) redirect("/");
  return caller;
}
