import { z } from "zod";
import { actorOf, issueChallenge, linkWallet, signIn, signOut, updateMember, type ContractVerifier } from "@/lib/auth";
import { signedByContract } from "@/lib/auth/contract-wallet";
import type { Db } from "@/lib/db";
import { nativeChainId } from "@/lib/ntt/chains";
import { connectionFor, isMultisigSigner, listEndpoints } from "@/lib/tokens";
import { sessionSecretOf, setSessionCookie } from "../_http/cookie";
import { json } from "../_http/refusal";
import { route } from "../_http/route";
import { displayName, hexBytes } from "../_http/schemas";

const signedMessage = z.object({
  message: z.string().max(2000),
  signature: z.string().max(20_000).pipe(hexBytes),
  signedMessage: z
    .string()
    .max(5000)
    .pipe(hexBytes)
    .optional()
    .describe("The off-chain message envelope that a Solana wallet signed, if it wrapped the message"),
});

/** Asks through the console's own RPC addresses alone, never one that the client names or a public default. */
function contractVerifier(db: Db): ContractVerifier {
  return async ({ chainId, ...claim }) => {
    const endpoints = await listEndpoints(db);
    const place = endpoints.find(({ network, chain }) => nativeChainId(network, chain) === BigInt(chainId));
    return place !== undefined && signedByContract(await connectionFor(db, place), claim);
  };
}

export const authRoutes = [
  route({
    method: "POST",
    path: "/api/auth/challenge",
    summary: "Get the message that a wallet signs to sign in, or to be linked",
    access: "public",
    database: false,
    body: z.object({
      platform: z.enum(["evm", "solana"]),
      address: z.string().max(100),
      chainId: z.int().positive().optional(),
    }),
    handle: ({ body, origin }) => ({ message: issueChallenge({ ...body, origin }) }),
  }),
  route({
    method: "POST",
    path: "/api/auth/sign-in",
    summary: "Start a session with a signed message",
    access: "public",
    unlimited: true,
    body: signedMessage.extend({ setup: z.string().max(200).optional().describe("The secret of the setup link") }),
    async handle({ body, db, origin }) {
      const { member, secret } = await signIn(db, {
        ...body,
        origin,
        verifyContract: contractVerifier(db),
        isMultisigSigner: (address) => isMultisigSigner(db, address),
      });
      return json({ member }, { headers: setSessionCookie(secret) });
    },
  }),
  route({
    method: "POST",
    path: "/api/auth/link",
    summary: "Add another wallet to your own, with a signed message",
    access: "viewer",
    body: signedMessage,
    handle: async ({ body, caller, db, origin }) => ({
      member: await linkWallet(db, { ...body, caller, origin, verifyContract: contractVerifier(db) }),
    }),
  }),
  route({
    method: "POST",
    path: "/api/auth/sign-out",
    summary: "End this session",
    access: "public",
    unlimited: true,
    async handle({ db, request }) {
      const secret = sessionSecretOf(request.headers);
      if (secret !== null) await signOut(db, secret);
      return new Response(null, { status: 204, headers: setSessionCookie(null) });
    },
  }),
  route({
    method: "GET",
    path: "/api/me",
    summary: "Say who is calling",
    access: { role: "viewer", scope: "read" },
    handle: ({ caller }) => caller,
  }),
  route({
    method: "PATCH",
    path: "/api/me",
    summary: "Change your name",
    access: "viewer",
    body: z.object({ name: displayName }),
    handle: async ({ body, caller, db }) => ({
      member: await updateMember(db, { id: caller.id, name: body.name, actor: actorOf(caller) }),
    }),
  }),
];
