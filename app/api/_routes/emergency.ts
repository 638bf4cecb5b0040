import { z } from "zod";
import { parseWallet } from "@/lib/auth/wallet";
import { addPauseSignatures } from "@/lib/owners/safe/arming/signatures";
import { prepareSquadsStep, submitSquadsStep } from "@/lib/owners/squads/arming/steps";
import { disarm, issueKit } from "@/lib/pause/arming";
import { armingView } from "@/lib/pause/arming-view";
import { runDrills } from "@/lib/pause/drills";
import { proposePause, proposeUnpause } from "@/lib/pause/proposals";
import { tokenViews } from "@/lib/pause/view";
import { download } from "../_http/download";
import { route } from "../_http/route";
import { acknowledgeUnbacked, place, proposalDetails, slug } from "../_http/schemas";

const squadsStep = place.extend({
  action: z.enum(["create", "approve", "cancel"]),
  index: z.int().positive().optional(),
  address: z.string().max(100),
});

// The pause process handles the pause button's own routes: see app/_pause/routes.ts.
export const emergencyRoutes = [
  route("POST", "/api/emergency/proposals/pause", {
    summary: "Propose a pause that goes ahead of every other proposal",
    access: "responder",
    unlimited: true,
    body: z.object({ token: slug, chains: z.array(place.shape.chain).min(1, "Name a chain.").max(200) }),
    handle: async ({ body, actor, app }) => ({
      proposal: await proposePause(app.armedPauses, { ...body, actor }),
    }),
  }),
  route("POST", "/api/emergency/proposals/unpause", {
    summary: "Propose to the owners to unpause a token wherever it is paused",
    access: "proposer",
    body: z.object({ token: slug, reason: proposalDetails.shape.reason, acknowledgeUnbacked }),
    handle: async ({ body, actor, db }) => ({
      proposal: await proposeUnpause(db, { ...body, actor }),
    }),
  }),
  // Any member may sign. Whether a wallet's signature counts is for the multisig on chain to say.
  route("GET", "/api/emergency/arming", {
    summary: "Show what signers must approve to arm each chain, and who has",
    access: { role: "viewer", scope: "read" },
    handle: async ({ app }) => ({ arming: armingView(await app.armedPauses.refresh()) }),
  }),
  route("POST", "/api/emergency/arming/signatures", {
    summary: "Hand in a Safe owner's signatures of armed pauses on one chain",
    access: "viewer",
    body: z.object({
      chain: place.shape.chain,
      signatures: z
        .array(
          z.object({ token: slug, nonce: z.int().nonnegative(), mayFail: z.boolean(), signature: z.string().max(200) }),
        )
        .min(1, "Give a signature.")
        .max(200),
    }),
    handle: ({ body, actor, app }) => addPauseSignatures(app.armedPauses, { ...body, actor }),
  }),
  route("POST", "/api/emergency/arming/squads/prepare", {
    summary: "Build the transaction that creates, approves or cancels an armed pause on Squads",
    access: "viewer",
    body: squadsStep,
    handle: ({ body, app }) =>
      prepareSquadsStep(app.armedPauses, { ...body, address: parseWallet(body.address).address }),
  }),
  route("POST", "/api/emergency/arming/squads/submit", {
    summary: "Broadcast that transaction, once signed",
    access: "viewer",
    body: squadsStep.extend({ result: z.string().max(4000) }),
    handle: ({ body, actor, app }) => submitSquadsStep(app.armedPauses, { ...body, actor }),
  }),
  route("DELETE", "/api/emergency/arming/:token/:chain", {
    summary: "Delete the console's armed signatures for a token on a chain, and say what would revoke them",
    access: "admin",
    handle: ({ params, actor, app }) => disarm(app.armedPauses, { ...params, actor }),
  }),
  route("POST", "/api/emergency/drill", {
    summary: "Simulate every armed pause now, and check the sender keys",
    access: "viewer",
    async handle({ app }) {
      await runDrills(app.armedPauses);
      return { tokens: tokenViews(await app.armedPauses.refresh()) };
    },
  }),
  route("POST", "/api/emergency/kit", {
    summary: "Download a pause kit, encrypted under a passphrase",
    access: "responder",
    body: z.object({ passphrase: z.string().max(1000) }),
    handle: async ({ body, actor, app }) =>
      download("pause-kit.json", await issueKit(app.armedPauses, { ...body, actor })),
  }),
];
