import { z } from "zod";
import { actorOf, type Caller } from "@/lib/auth";
import { parseWallet } from "@/lib/auth/wallet";
import type { Db } from "@/lib/db";
import { governed } from "@/lib/emergency/pauser";
import { proposePause, proposeUnpause } from "@/lib/emergency/proposals";
import { press, runOf, stopPressing } from "@/lib/emergency/runs";
import { postOf, rememberedStandby, standbyDespiteOutage, type Standby } from "@/lib/emergency/standby";
import { tokenViews, type EmergencyView } from "@/lib/emergency/view";
import { walletRequest, walletSent } from "@/lib/emergency/wallet";
import { UserError } from "@/lib/ntt/problem";
import { route } from "../_http/route";
import { armingRoutes, place, slug } from "./emergency-arming";
import { proposalDetails } from "./proposal-schemas";

const walletsOf = (caller: Caller): string[] =>
  caller.type === "member" ? caller.wallets.map(({ address }) => address) : [];

/** From memory, without a moment's wait, unless a token is named that memory has not heard of. */
async function standbyFor(getDb: () => Promise<Db>, tokens: string[]): Promise<Standby> {
  const standby = rememberedStandby();
  if (standby && tokens.every((token) => standby.posts.some((post) => post.token === token))) return standby;
  return (await standbyDespiteOutage(getDb)).standby;
}

export const emergencyRoutes = [
  route({
    method: "GET",
    path: "/api/emergency",
    summary: "Show each chain's fastest way to pause, its readiness, and the progress of a press",
    access: { role: "viewer", scope: "read" },
    database: false,
    async handle({ caller, getDb }): Promise<EmergencyView> {
      const { standby, fresh } = await standbyDespiteOutage(getDb, { maxAgeMs: 2000 });
      return { tokens: tokenViews(standby, walletsOf(caller)), database: fresh };
    },
  }),
  route({
    method: "POST",
    path: "/api/emergency/press",
    summary: "Pause tokens on every chain at once. It answers at once: GET /api/emergency shows the progress",
    access: "responder",
    database: false,
    body: z.object({
      tokens: z.array(slug).min(1, "Name a token.").max(1000),
      also: z.array(place).max(1000).default([]).describe("Other tokens to pause on a chain where they share a Safe"),
    }),
    async handle({ body: { tokens, also }, caller, getDb }) {
      const standby = await standbyFor(getDb, tokens);
      const isNamed = ({ token, chain }: { token: string; chain: string }): boolean =>
        tokens.includes(token) || also.some((other) => other.token === token && other.chain === chain);
      // A token that has been removed since the page was loaded must not stop the others.
      const posts = standby.posts.filter(isNamed);
      const unknown = tokens.filter((token) => !posts.some((post) => post.token === token));
      if (unknown.length === tokens.length) {
        throw new UserError([{ path: "tokens", message: `There is no token "${unknown[0]}" here.` }], "not-found");
      }
      press(getDb, { posts, actor: actorOf(caller) });
      return { tokens: tokenViews(standby, walletsOf(caller)), unknown };
    },
  }),
  route({
    method: "DELETE",
    path: "/api/emergency/press",
    summary: "Stop trying the chains that a press has not paused yet",
    access: "responder",
    database: false,
    handle: ({ caller, getDb }) => stopPressing(getDb, actorOf(caller)),
  }),
  route({
    method: "POST",
    path: "/api/emergency/wallet/prepare",
    summary: "Press the pause on one chain, and build what a responder's wallet must send for it",
    access: "responder",
    database: false,
    body: place.extend({ address: z.string().max(100) }),
    async handle({ body, caller, getDb }) {
      const standby = await standbyFor(getDb, [body.token]);
      const post = postOf(standby, body);
      const { platform, address } = parseWallet(body.address);
      if (platform !== governed(post.chain)) {
        throw new UserError([{ path: "address", message: `That is not an address on ${post.chain}.` }]);
      }
      // Armed signatures leave the server only on a press, which is audited.
      if (runOf(post)?.outcome !== null) press(getDb, { posts: [post], actor: actorOf(caller) });
      return walletRequest(standby, post, address);
    },
  }),
  route({
    method: "POST",
    path: "/api/emergency/wallet/submit",
    summary: "Hand in the hash of a pause that a wallet sent, or a signed Solana transaction",
    access: "responder",
    database: false,
    body: place.extend({ result: z.string().max(4000) }),
    async handle({ body, getDb }) {
      const standby = await standbyFor(getDb, [body.token]);
      await walletSent(standby, postOf(standby, body), body.result);
    },
  }),
  route({
    method: "POST",
    path: "/api/emergency/proposals/pause",
    summary: "Propose a pause that goes ahead of every other proposal",
    access: "responder",
    unlimited: true,
    body: z.object({ token: slug, chains: z.array(place.shape.chain).min(1, "Name a chain.").max(200) }),
    handle: async ({ body, caller, db }) => ({ proposal: await proposePause(db, { ...body, actor: actorOf(caller) }) }),
  }),
  route({
    method: "POST",
    path: "/api/emergency/proposals/unpause",
    summary: "Propose to the owners to unpause a token wherever it is paused",
    access: "proposer",
    body: z.object({ token: slug, reason: proposalDetails.shape.reason }),
    handle: async ({ body, caller, db }) => ({
      proposal: await proposeUnpause(db, { ...body, actor: actorOf(caller) }),
    }),
  }),
  ...armingRoutes,
];
