import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { createTransport } from "nodemailer";
import { z } from "zod";
import { isLoopback } from "@/lib/runtime/demo";
import { addressField, checkedLookup } from "../address";
import { unreachable, type Failure } from "../post";
import { clipped, fitted, footer, inert } from "../text";
import type { AlertMessage, ChannelKind } from "./kind";

/** For the whole exchange. Mail servers are slow to greet on purpose. */
const TIMEOUT_MS = 20_000;
const SUBJECT_ROOM = 200;
const BODY_ROOM = 20_000;
const MOST_RECIPIENTS = 20;

const EXAMPLE = "smtps://user:password@smtp.example.com";
const URL_HELP = `Give an address such as ${EXAMPLE}, or smtp:// for STARTTLS. Percent-encode any / ? # or % in the password.`;

function credentialsOf({ username, password }: URL): { user: string; pass: string } | undefined {
  return username === "" ? undefined : { user: decodeURIComponent(username), pass: decodeURIComponent(password) };
}

function urlFault(url: URL | null): string | null {
  if (url === null || !/^smtps?:$/.test(url.protocol) || url.hostname === "") return URL_HELP;
  if (url.pathname.length > 1 || url.hash !== "") return URL_HELP;
  try {
    credentialsOf(url);
  } catch {
    return URL_HELP;
  }
  if (!/^(\?starttls=(on|off))?$/.test(url.search)) return "The only option is ?starttls=on or ?starttls=off.";
  const exposed = url.search === "?starttls=off" && url.username !== "" && !isLoopback(url.href);
  return exposed ? "Without STARTTLS the password would cross the network unencrypted. Remove one or the other." : null;
}

const mailbox = z
  .string("Give an email address.")
  .trim()
  .max(254, "Keep an email address to 254 characters.")
  .regex(z.regexes.html5Email, "Give a bare email address, such as oncall@example.com.");

const schema = z.object({
  url: addressField(urlFault),
  from: mailbox,
  to: z.preprocess(
    (given) => (typeof given === "string" ? given.split(/[\s,;]+/).filter(Boolean) : given),
    z
      .array(mailbox, "Give one or more email addresses.")
      .min(1, "Give one or more email addresses.")
      .max(MOST_RECIPIENTS, `Give at most ${MOST_RECIPIENTS} addresses, or that of a mailing list.`),
  ),
});

type Target = z.infer<typeof schema>;

/** Gives how many recipients the server refused, of a message that it took. */
async function submit(
  socket: Socket,
  { url, host }: { url: URL; host: string },
  { from, to }: Target,
  { alert, id, at, link }: AlertMessage,
): Promise<number> {
  await once(socket, "connect");
  // STARTTLS is required or unused, since anyone on the way can strip an offer of it.
  const starttls = url.search === "" ? !isLoopback(url.href) : url.search === "?starttls=on";
  const secure = url.protocol === "smtps:";
  const security = { secure, requireTLS: !secure && starttls, ignoreTLS: !starttls };
  const transport = createTransport({ connection: socket, host, auth: credentialsOf(url), ...security });
  const { rejected } = await transport.sendMail({
    from: { name: "NTT Console", address: from },
    to,
    subject: clipped(alert.title, inert, SUBJECT_ROOM),
    text: [fitted([alert.title, ...alert.lines], inert, BODY_ROOM), link, footer(alert, at)]
      .filter(Boolean)
      .join("\n\n"),
    // The same at each attempt, so that a mailbox can drop a repeat.
    messageId: `<${id}@${from.split("@")[1]}>`,
    headers: { "Auto-Submitted": "auto-generated" },
  });
  return rejected.length;
}

const TLS_ADVICE = "Use smtps:// for port 465 and smtp:// for STARTTLS, with a certificate that this host trusts.";

/** Goes by codes alone: an error's message quotes the server, and names its host. */
function failureOf(error: Partial<Record<"code" | "command", string> & { responseCode: number }>): Failure {
  const { code = "connection failed", command, responseCode } = error;
  const advice = {
    EAUTH: "Check the user name and the password.",
    ETLS: TLS_ADVICE,
    ESOCKET: TLS_ADVICE,
    EENVELOPE:
      command === "MAIL FROM" ? "Check that this account may send from that address." : "Check the recipients.",
  }[code];
  if (advice === undefined && responseCode === undefined) return unreachable(code);
  const what = responseCode ? `The mail server answered ${responseCode}` : `The mail server failed (${code})`;
  const isTemporary = responseCode !== undefined && responseCode < 500 && code !== "ETLS";
  return {
    reason: `${what}. ${isTemporary ? "" : (advice ?? "")}`.trim(),
    general: code !== "EMESSAGE",
    retryAfterMs: 0,
  };
}

async function send(target: Target, message: AlertMessage): Promise<Failure | null> {
  const url = new URL(target.url);
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const port = Number(url.port || (url.protocol === "smtps:" ? 465 : 587));
  // A socket of our own, since nodemailer would look the host up unchecked, and has no deadline for a whole exchange.
  const socket = connect({ host, port, lookup: checkedLookup }).on("error", () => undefined);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(reject, TIMEOUT_MS, { code: `no answer in ${TIMEOUT_MS / 1000} seconds` });
  });
  try {
    const refused = await Promise.race([submit(socket, { url, host }, target, message), late]);
    if (refused === 0) return null;
    const reason = `The mail server refused ${refused} of the ${target.to.length} recipients. The others were sent it.`;
    return { reason, general: false, retryAfterMs: 0, final: true };
  } catch (error) {
    return failureOf(Object(error));
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}

export const email: ChannelKind<Target> = {
  label: "Email",
  schema,
  form: {
    url: { label: "SMTP address", hint: "smtps:// is TLS, and smtp:// is STARTTLS.", placeholder: EXAMPLE },
    from: { label: "From", placeholder: "alerts@example.com", shown: true },
    to: { label: "To", hint: "Separate addresses with commas.", placeholder: "oncall@example.com", shown: true },
  },
  send,
};
