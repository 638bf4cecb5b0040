import { z } from "zod";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { proposalToJson } from "@/lib/proposals/json";
import { getToken } from "@/lib/tokens/config";
import { capacityHistory } from "@/lib/monitor/capacity/history";
import { RANGE_NAMES } from "@/lib/monitor/capacity/ranges";
import { adoptChanges } from "@/lib/monitor/changes/adopt";
import { isChange, isControl, sentenceOf } from "@/lib/monitor/changes/difference";
import { proposeRevert } from "@/lib/monitor/changes/revert";
import { listUnexplained } from "@/lib/monitor/changes/unexplained";
import { route } from "../_http/route";
import { numberIn, remark } from "../_http/schemas";

const word = z.string().regex(/^\w{1,64}$/, "Give it as the deployment file does.");

const also = z.array(z.int().positive()).max(200).default([]).describe("Further reports to deal with in the same way");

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
    body: z.object({ note: remark.default(""), also }),
    async handle({ params: { token, id }, body: { note, also }, actor, db }) {
      const { version, kept } = await adoptChanges(db, { note, token, ids: [numberIn(id), ...also], actor });
      return { version, ...(kept.length > 0 && { kept: kept.map(changeToJson) }) };
    },
  }),
  route("POST", "/api/tokens/:token/unexplained/:id/revert", {
    summary: "Propose to undo an unexplained change",
    access: { role: "proposer", scope: "propose" },
    body: z.object({ reason: remark.default(""), also }),
    handle: async ({ params: { token, id }, body, actor, db }) => ({
      proposal: proposalToJson(
        await proposeRevert(db, { reason: body.reason, token, ids: [numberIn(id), ...body.also], actor }),
      ),
    }),
  }),
  route("GET", "/api/capacity", {
    summary: "Get the capacity of each of a manager's routes over time",
    access: { role: "viewer", scope: "read" },
    query: z.strictObject({ network: word, chain: word, manager: word, range: z.enum(RANGE_NAMES).default("week") }),
    handle: ({ query, db }) => capacityHistory(db, query),
  }),
];
