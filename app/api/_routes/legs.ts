import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { listChanges } from "@/lib/deployment/description";
import { driverOf } from "@/lib/owners/drivers";
import { addApproval } from "@/lib/proposals/approval";
import { addHelperLeg } from "@/lib/proposals/helper-legs";
import { proposalToJson } from "@/lib/proposals/json";
import { prepareAction } from "@/lib/proposals/prepare";
import { getProposal, legOf } from "@/lib/proposals/store";
import { submitAction } from "@/lib/proposals/submit";
import { download } from "../_http/download";
import { route } from "../_http/route";
import { numberIn } from "../_http/schemas";

const action = z.enum(["sign", "create", "approve", "reject", "cancel", "execute"]);
const address = z.string().max(100);

const offer = z.discriminatedUnion("purpose", [
  z.object({ purpose: z.literal("rejection"), nonce: z.int().nonnegative() }),
  z.object({ purpose: z.literal("approval"), safe: address }),
  z.object({ purpose: z.literal("release") }),
  z.object({ purpose: z.literal("unschedule") }),
]);

function legIn(params: { id: string; leg: string }): { proposal: number; leg: number } {
  return { proposal: numberIn(params.id), leg: numberIn(params.leg) };
}

// Any member may ask. Whether a wallet's signature counts is for the multisig on chain to say.
export const legRoutes = [
  route("POST", "/api/proposals/:id/legs/:leg/prepare", {
    summary: "Check a leg against the chains, and build what a wallet must sign or send",
    access: "viewer",
    body: z.object({ action, address }),
    handle: ({ params, body, db }) =>
      prepareAction(db, { ...legIn(params), action: body.action, address: parseWallet(body.address).address }),
  }),
  route("POST", "/api/proposals/:id/legs/:leg/submit", {
    summary: "Hand in a Safe signature, an EVM transaction hash, or a signed Solana transaction",
    access: "viewer",
    body: z.object({ action, result: z.string().max(4000) }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await submitAction(db, { ...legIn(params), ...body, actor })),
    }),
  }),
  route("POST", "/api/proposals/:id/legs/:leg/vaa", {
    summary: "Hand in the guardians' signed VAA for a leg under Wormhole governance",
    access: "viewer",
    body: z.object({ vaa: z.string().max(20_000, "This is too long to be a governance VAA.") }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await addApproval(db, { ...legIn(params), text: body.vaa, actor })),
    }),
  }),
  route("POST", "/api/proposals/:id/legs/:leg/helpers", {
    summary: "Add a leg that serves this one: an on-chain rejection, a nested Safe's approval, or a timelock step",
    access: "viewer",
    body: z.object({ offer, address: address.optional(), alsoEnds: z.array(z.int()).max(100).optional() }),
    handle: async ({ params, body, actor, db }) => {
      const wallet = body.address === undefined ? undefined : parseWallet(body.address).address;
      return {
        proposal: proposalToJson(await addHelperLeg(db, { ...legIn(params), ...body, wallet, actor })),
      };
    },
  }),
  route("GET", "/api/proposals/:id/legs/:leg/export", {
    summary: "Download a leg for outside tools",
    access: { role: "viewer", scope: "read" },
    query: z.object({ format: z.enum(["batch", "transaction", "proposal", "hex"]).optional() }),
    handle: async ({ params, query, db }) => {
      const proposal = await getProposal(db, numberIn(params.id));
      const { id, chain, payload, changes } = legOf(proposal, numberIn(params.leg));
      const { suffix, text } = driverOf(payload).exportFile(payload, {
        chain,
        name: proposal.title,
        description: [proposal.reason, listChanges(changes)].filter(Boolean).join("\n\n"),
        whole: query.format === "transaction",
        format: query.format,
      });
      return download(`proposal-${proposal.id}-${chain}-${id}${suffix}`, text);
    },
  }),
];
