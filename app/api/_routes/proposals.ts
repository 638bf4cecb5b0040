import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { setAutoExecution } from "@/lib/monitor/auto-execute/setting";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import { addComment } from "@/lib/proposals/comments";
import { proposeConfig } from "@/lib/proposals/create";
import { gasWarnings } from "@/lib/proposals/gas";
import { proposalToJson } from "@/lib/proposals/json";
import { listProposals } from "@/lib/proposals/list";
import { getProposal, legOf } from "@/lib/proposals/store";
import { syncProposal } from "@/lib/proposals/sync";
import { strandingOfProposal } from "@/lib/proposals/stages";
import { cancelProposal } from "@/lib/proposals/withdraw";
import { effectsOfProposal, remarksOnSigners } from "@/lib/rotation/effects";
import { getToken } from "@/lib/tokens/config";
import { route } from "../_http/route";
import { numberIn, proposalDetails, remark } from "../_http/schemas";

export const proposalRoutes = [
  route("GET", "/api/proposals", {
    summary: "List the open proposals, and a page of closed ones",
    access: { role: "viewer", scope: "read" },
    query: z.object({ token: z.string().optional(), before: z.coerce.number().pipe(z.int32().positive()).optional() }),
    handle: async ({ query, db }) => {
      const { open, closed, next } = await listProposals(db, query);
      return { open: open.map(proposalToJson), closed: closed.map(proposalToJson), next };
    },
  }),
  route("POST", "/api/tokens/:token/proposals", {
    summary: "Propose the changes that bring the chains to the intended config",
    access: { role: "proposer", scope: "propose" },
    body: proposalDetails.partial({ title: true }).extend({ reviewed: z.record(z.string(), z.string()).optional() }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await proposeConfig(db, { ...body, token: params.token, actor })),
    }),
  }),
  route("GET", "/api/proposals/:id", {
    summary: "Get a proposal, as last seen",
    access: { role: "viewer", scope: "read" },
    async handle({ params, db, app: { armedPauses } }) {
      const proposal = await getProposal(db, numberIn(params.id));
      const effects = await effectsOfProposal(armedPauses, await getToken(db, proposal.token), proposal);
      return {
        proposal: proposalToJson(proposal),
        findings: await strandingOfProposal(db, proposal),
        remarks: effects ? remarksOnSigners(effects) : [],
        arming: (await rearmingFor(armedPauses, proposal)).ahead,
      };
    },
  }),
  route("GET", "/api/proposals/:id/payloads", {
    summary: "Get a proposal with each leg's exact bytes and signatures, for a signer to verify",
    access: "viewer",
    handle: async ({ params, db }) => ({ proposal: await getProposal(db, numberIn(params.id)) }),
  }),
  route("POST", "/api/proposals/:id/refresh", {
    summary: "Ask the chains where a proposal stands now",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, db }) => ({ proposal: proposalToJson(await syncProposal(db, numberIn(params.id))) }),
  }),
  route("POST", "/api/proposals/:id/gas", {
    summary: "Say where these wallets hold too little to execute these legs",
    access: { role: "viewer", scope: "read" },
    body: z.object({ legs: z.array(z.int()).max(1000), addresses: z.array(z.string().max(100)).max(10) }),
    async handle({ params, body, db }) {
      const proposal = await getProposal(db, numberIn(params.id));
      const legs = [...new Set(body.legs)].map((id) => legOf(proposal, id));
      const wallets = body.addresses.map((address) => parseWallet(address));
      return { warnings: await gasWarnings(db, { token: proposal.token, legs, wallets }) };
    },
  }),
  route("PUT", "/api/tokens/:token/auto-execution", {
    summary: "Let the gas key execute a token's fully signed Safe legs, or stop it",
    access: "admin",
    body: z.object({ enabled: z.boolean() }),
    async handle({ params: { token }, body: { enabled }, actor, app }) {
      await setAutoExecution(app.armedPauses, { token, enabled, actor });
      return { enabled };
    },
  }),
  route("POST", "/api/proposals/:id/cancel", {
    summary: "Stop asking for a proposal's signatures",
    access: "proposer",
    body: z.object({ reason: remark.default("") }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await cancelProposal(db, { ...body, id: numberIn(params.id), actor })),
    }),
  }),
  route("POST", "/api/proposals/:id/comments", {
    summary: "Comment on a proposal",
    access: "viewer",
    body: z.object({ text: remark.min(1, "Write a comment first.") }),
    handle: ({ params, body, actor, db }) => addComment(db, { ...body, id: numberIn(params.id), actor }),
  }),
];
