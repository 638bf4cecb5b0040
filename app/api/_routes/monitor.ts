import { z } from "zod";
import { shared } from "@/app/_lib/contacts";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { proposalToJson } from "@/lib/proposals/json";
import { getToken } from "@/lib/tokens/config";
import { CAUSE_NAMES, CHANNEL_KINDS, type ChannelKind } from "@/lib/alerts/alert";
import {
  addChannel,
  listChannels,
  listDeliveries,
  removeChannel,
  testChannel,
  updateChannel,
} from "@/lib/alerts/channels";
import { capacityHistory } from "@/lib/monitor/capacity/history";
import { RANGE_NAMES } from "@/lib/monitor/capacity/ranges";
import { adoptChange } from "@/lib/monitor/changes/adopt";
import { isChange, isControl, sentenceOf } from "@/lib/monitor/changes/difference";
import { proposeRevert } from "@/lib/monitor/changes/revert";
import { listUnexplained } from "@/lib/monitor/changes/unexplained";
import { route } from "../_http/route";
import { numberIn, remark, displayName } from "../_http/schemas";

const word = z.string().regex(/^\w{1,64}$/, "Give it as the deployment file does.");

const url = z.string().trim().min(1, "Give the address to post to.").max(2000, "Keep the address to 2,000 characters.");

const channelFields = z.object({
  name: displayName,
  causes: z
    .array(z.enum(CAUSE_NAMES))
    .min(1, "Choose at least one cause.")
    .transform((causes) => [...new Set(causes)]),
});

export const monitorRoutes = [
  route("GET", "/api/tokens/:token/unexplained", {
    summary: "List the changes that no proposal explains, and that nobody has dealt with",
    access: { role: "viewer", scope: "read" },
    async handle({ params, db }) {
      const open = await listUnexplained(db, { tokenSlug: (await getToken(db, params.token)).slug });
      const unexplained = open.map(({ changes, ...report }) => ({
        ...report,
        changes: changes.filter(isChange).map(changeToJson),
        control: changes.filter(isControl).map((change) => ({ ...change, sentence: sentenceOf(change) })),
      }));
      return { unexplained };
    },
  }),
  route("POST", "/api/tokens/:token/unexplained/:id/adopt", {
    summary: "Accept an unexplained change, and write it into the config",
    access: "proposer",
    body: z.object({ note: remark.default("") }),
    async handle({ params: { token, id }, body, actor, db }) {
      const { version, kept } = await adoptChange(db, { ...body, token, id: numberIn(id), actor });
      return { version, ...(kept.length > 0 && { kept: kept.map(changeToJson) }) };
    },
  }),
  route("POST", "/api/tokens/:token/unexplained/:id/revert", {
    summary: "Propose to undo an unexplained change",
    access: { role: "proposer", scope: "propose" },
    body: z.object({ reason: remark.default("") }),
    handle: async ({ params: { token, id }, body, actor, db }) => ({
      proposal: proposalToJson(await proposeRevert(db, { ...body, token, id: numberIn(id), actor })),
    }),
  }),
  route("GET", "/api/capacity", {
    summary: "Get the capacity of each of a manager's routes over time",
    access: { role: "viewer", scope: "read" },
    query: z.strictObject({ network: word, chain: word, manager: word, range: z.enum(RANGE_NAMES).default("week") }),
    handle: ({ query, db }) => capacityHistory(db, query),
  }),
  route("GET", "/api/alert-channels", {
    summary: "List the alert channels, and the latest deliveries",
    access: "admin",
    handle: async ({ db }) => ({ channels: await listChannels(db), deliveries: await listDeliveries(db) }),
  }),
  route("POST", "/api/alert-channels", {
    summary: "Add an alert channel. A webhook's signing secret is shown this once",
    access: "admin",
    body: channelFields.extend({ kind: z.enum(Object.keys(CHANNEL_KINDS) as ChannelKind[]), url }),
    handle: ({ body, actor, app, db }) => shared(app, addChannel(db, { ...body, actor })),
  }),
  route("PUT", "/api/alert-channels/:id", {
    summary: "Change an alert channel. Without `url` its address stays",
    access: "admin",
    body: channelFields.extend({ url: url.optional() }),
    handle: ({ params: { id }, body, actor, app, db }) => shared(app, updateChannel(db, { ...body, id, actor })),
  }),
  route("DELETE", "/api/alert-channels/:id", {
    summary: "Remove an alert channel, and whatever is queued for it",
    access: "admin",
    handle: ({ params: { id }, actor, app, db }) => shared(app, removeChannel(db, { id, actor })),
  }),
  route("POST", "/api/alert-channels/:id/test", {
    summary: "Send a test alert now",
    access: "admin",
    handle: ({ params: { id }, actor, db }) => testChannel(db, { id, actor }),
  }),
];
