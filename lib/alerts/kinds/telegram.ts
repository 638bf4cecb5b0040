import { z } from "zod";
import { webAddress } from "../address";
import { deliverTo, refusal, type Failure } from "../post";
import { clipped, escapeHtml, fitted, footer, inertHtml, TITLE_ROOM } from "../text";
import type { AlertMessage, ChannelKind } from "./kind";

const API_URL = "https://api.telegram.org";
/** Telegram takes 4,096 characters in a message. */
const ROOM = 3000;
const MAX_ANSWER_BYTES = 100_000;

const TOKEN_HELP = "Give the whole token from @BotFather, such as 123456:ABC-DEF….";
const CHAT_HELP = "Give the chat's id, such as -1001234567890, or a public channel's @name.";
const ADVICE = {
  400: "Check the chat id, and that the bot has been added to the chat.",
  401: "The bot token is wrong, or has been revoked.",
  403: "The bot was blocked or removed, or may not post there. A person must first send it /start.",
  404: "The bot token is not whole.",
};

const schema = z.object({
  botToken: z
    .string(TOKEN_HELP)
    .trim()
    .regex(/^\d{1,20}:[\w-]{20,100}$/, TOKEN_HELP),
  chatId: z
    .union([z.string(), z.int()], CHAT_HELP)
    .transform((id) => `${id}`.trim())
    .pipe(z.string().regex(/^(-?\d{1,20}|@\w{4,32})$/, CHAT_HELP)),
  url: webAddress("Telegram").prefault(API_URL),
});

const answerSchema = z.object({
  ok: z.boolean(),
  parameters: z.object({ retry_after: z.number(), migrate_to_chat_id: z.number() }).partial().optional(),
});

function format({ alert, at, link }: AlertMessage): string {
  const { title, lines } = alert;
  const parts = [`<b>${clipped(title, inertHtml, TITLE_ROOM)}</b>`, fitted(lines, inertHtml, ROOM)];
  return [...parts, link && escapeHtml(link), footer(alert, at)].filter(Boolean).join("\n");
}

function post(address: string, chat: string, text: string, { moved = false } = {}): Promise<Failure | null> {
  const body = JSON.stringify({ chat_id: chat, text, parse_mode: "HTML", link_preview_options: { is_disabled: true } });
  return deliverTo(address, { body, maxResponseBytes: MAX_ANSWER_BYTES }, (answer) => {
    const { ok, parameters = {} } = answerSchema.safeParse(answer.json).data ?? {};
    if (ok) return null;
    const { retry_after: seconds = 0, migrate_to_chat_id: newChat } = parameters;
    // A group gets a new id when it becomes a supergroup, which a change of its settings can bring about unnoticed.
    if (newChat !== undefined && !moved) return post(address, `${newChat}`, text, { moved: true });
    return { ...refusal(answer, ADVICE), retryAfterMs: Math.max(answer.retryAfterMs, seconds * 1000) };
  });
}

export const telegram: ChannelKind<z.infer<typeof schema>> = {
  label: "Telegram",
  schema,
  form: {
    botToken: { label: "Bot token", hint: "From @BotFather." },
    chatId: { label: "Chat id", hint: "Add the bot to the chat first.", placeholder: "-1001234567890", shown: true },
    url: { label: "Bot API address", hint: "For a Bot API server of your own.", placeholder: API_URL, optional: true },
  },
  send: ({ url, botToken, chatId }, message) =>
    post(`${url.replace(/\/+$/, "")}/bot${botToken}/sendMessage`, chatId, format(message)),
};
