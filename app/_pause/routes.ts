import { z } from "zod";
import { hasScope, type Caller } from "@/lib/auth/caller";
import { parseWallet } from "@/lib/auth/wallet";
import { UserError } from "@/lib/ntt/problem";
import { governed } from "@/lib/platforms/pause/pauser";
import { platformNames } from "@/lib/platforms/registry";
import { sessionSecretOf, setSessionCookie } from "../api/_http/cookie";
import { json } from "../api/_http/refusal";
import { route, type ApiRoute } from "../api/_http/route";
import { place, signedMessage, slug } from "../api/_http/schemas";
import type { PauseHost } from "./host";

const walletsOf = (caller: Caller): string[] =>
  caller.type === "member" ? caller.wallets.map(({ address }) => address) : [];

/** The routes that the pause process answers itself: all that it takes to sign in and pause. */
export const pauseRoutes = (host: () => PauseHost): ApiRoute[] => [
  route("POST", "/api/auth/challenge", {
    summary: "Get the message that a wallet signs to sign in, or to be linked",
    access: "public",
    database: false,
    body: z.object({
      platform: z.lazy(() => z.enum(platformNames())),
      address: z.string().max(100),
      chainId: z.int().positive().optional(),
    }),
    handle: async ({ body, origin }) => ({ message: await host().sessions.challenge({ ...body, origin }) }),
  }),
  route("POST", "/api/auth/sign-in", {
    summary: "Start a session with a signed message",
    access: "public",
    database: false,
    body: signedMessage.extend({ setup: z.string().max(200).optional().describe("The secret of the setup link") }),
    async handle({ body, origin }) {
      const { secret, ...answer } = await host().sessions.signIn({ ...body, origin });
      return json(answer, { headers: setSessionCookie(secret) });
    },
  }),
  route("POST", "/api/auth/sign-out", {
    summary: "End this session",
    access: "public",
    database: false,
    async handle({ request }) {
      const secret = sessionSecretOf(request.headers);
      if (secret !== null) await host().sessions.signOut(secret);
      return new Response(null, { status: 204, headers: setSessionCookie(null) });
    },
  }),
  route("GET", "/api/emergency", {
    summary: "Show each chain's fastest way to pause, its readiness, and the progress of a press",
    access: { role: "viewer", scope: "read" },
    database: false,
    handle: ({ caller }) => host().service.view({ mine: walletsOf(caller), maxAgeMs: 2000 }),
  }),
  route("POST", "/api/emergency/press", {
    summary: "Pause tokens on every chain, or on some. It answers at once: GET /api/emergency shows the progress",
    access: { role: "responder", scope: "pause" },
    database: false,
    body: z.object({
      tokens: z.array(slug).min(1, "Name a token.").max(1000),
      chains: z
        .array(place.shape.chain)
        .min(1, "Name a chain, or leave chains out to pause every chain.")
        .max(200)
        .optional()
        .describe("The only chains to pause"),
      also: z.array(place).max(1000).default([]).describe("Other tokens to pause on a chain where they share a Safe"),
    }),
    async handle({ body, caller, actor }) {
      const { service } = host();
      const unknown = await service.press({ ...body, actor });
      const tokens = service.tokens(walletsOf(caller));
      const managed = tokens
        .filter(({ token }) => body.tokens.includes(token))
        .flatMap(({ chains }) => chains.flatMap(({ chain, platform }): string[] => (platform === null ? [] : [chain])));
      const missed = { unknown, unknownChains: (body.chains ?? []).filter((chain) => !managed.includes(chain)) };
      return caller.type === "member" || hasScope(caller, "read") ? { tokens, ...missed } : missed;
    },
  }),
  route("DELETE", "/api/emergency/press", {
    summary: "Stop trying the chains that a press has not paused yet",
    access: "responder",
    database: false,
    handle: ({ actor }) => host().service.runs.stop(actor),
  }),
  route("POST", "/api/emergency/dismiss", {
    summary: "Take the presses that were stopped, or have expired, off the emergency page",
    access: "responder",
    database: false,
    handle: ({ actor }) => host().service.runs.dismiss(actor),
  }),
  route("POST", "/api/emergency/wallet/prepare", {
    summary: "Press the pause on one chain, and build what a responder's wallet must send for it",
    access: "responder",
    database: false,
    body: place.extend({ address: z.string().max(100) }),
    async handle({ body, actor }) {
      const { service } = host();
      const target = await service.target(body);
      const { platform, address } = parseWallet(body.address);
      if (platform !== governed(target.chain)) {
        throw new UserError([{ path: "address", message: `That is not an address on ${target.chain}.` }]);
      }
      return service.walletRequest(target, { from: address, actor });
    },
  }),
  route("POST", "/api/emergency/wallet/submit", {
    summary: "Hand in the hash of a pause that a wallet sent, or a signed Solana transaction",
    access: "responder",
    database: false,
    body: place.extend({ result: z.string().max(4000) }),
    async handle({ body }) {
      const { service } = host();
      await service.walletSent(await service.target(body), body.result);
    },
  }),
];
