import { z } from "zod";
import { fieldOf, signInMessage } from "@/lib/auth/sign-in-message";
import { SIGN_IN, type ConsoleClient } from "@/lib/cli/console-client";
import type { Address } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import { isChain, type Chain } from "@/lib/ntt/chains";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { helpers } from "@/lib/owners/helpers";
import type { Action } from "@/lib/owners/payload";
import type { Leg, Proposal } from "@/lib/proposals/types";
import type { Account } from "./keys";
import { mismatch, Refused } from "./refusal";

/** A console, signed in to, for one proposal. Nothing that it answers is trusted. */
export interface Session {
  /** Has the console look at the chains, so that what it then says can be held against them. */
  refresh(): Promise<unknown>;
  proposal(): Promise<Proposal>;
  advice(): Promise<Advice>;
  /** Hands in a signature of an armed pause. */
  arm(chain: Chain, signature: object): Promise<unknown>;
  prepare(leg: Leg, action: Action, address: Address): Promise<WalletRequest>;
  submit(leg: Leg, action: Action, result: string): Promise<unknown>;
  end(): Promise<unknown>;
}

const withBigints = z.unknown().transform((json) => fromStoredJson<unknown>(JSON.stringify(json ?? null)));

/** Only the outline: a payload is checked by its codec, and changes by comparing them with what it decodes to. */
const outline = z.object({
  proposal: z.looseObject({
    id: z.int(),
    title: z.string(),
    withdrawn: z.enum(["cancelled", "expired"]).nullable(),
    legs: z
      .array(
        z.looseObject({
          id: z.int(),
          parentId: z.int().nullable(),
          chain: z.string().refine(isChain),
          purpose: z.enum(["change", ...Object.keys(helpers)]),
          sender: z.string(),
          payload: z.looseObject({ authority: z.string(), address: z.string() }),
          changes: z.array(z.looseObject({ kind: z.string() })),
          signatures: z.array(z.object({ signer: z.string(), data: z.string() })),
          progress: z.looseObject({
            phase: z.enum([
              "unsent",
              "voting",
              "approved",
              "executed",
              "failed",
              "superseded",
              "rejected",
              "cancelled",
            ]),
            approvals: z.array(z.string()),
            actors: z.looseObject({}),
            tracking: z.looseObject({ from: z.int(), index: z.int().optional(), sent: z.array(z.string()).optional() }),
            stale: z.array(z.string()).optional(),
            error: z.string().optional(),
          }),
        }),
      )
      .min(1),
  }),
});

const advice = z.object({
  findings: z.array(z.object({ code: z.string(), severity: z.string(), message: z.string() })),
  remarks: z.array(z.object({ tone: z.string(), message: z.string() })),
  arming: z.array(
    z.object({ chain: z.string(), pauses: z.array(z.object({ token: z.string(), signers: z.array(z.string()) })) }),
  ),
});

/** What only the console knows of a proposal: the transfers underway, who has signed in, and what is armed. */
export type Advice = z.infer<typeof advice>;

/**
 * Signs only a message that it can write itself. Any other text could be another site's sign-in, and a signed text is
 * also how a Safe takes a transaction hash, and how Solana takes a transaction.
 */
async function signIn({ origin, call }: ConsoleClient, { signer, address }: Account): Promise<void> {
  const { platform } = signer;
  const asked = { path: "/api/auth/challenge", body: { platform, address }, answer: z.object({ message: z.string() }) };
  const { message } = await call({ method: "POST", ...asked });
  const nonce = /^[0-9a-f]{8,128}$/.exec(fieldOf(message, "Nonce"))?.[0] ?? "0".repeat(8);
  const times = {
    issuedAt: new Date(fieldOf(message, "Issued At")),
    expirationTime: new Date(fieldOf(message, "Expiration Time")),
  };
  const expected = await signInMessage({ origin, platform, address, chainId: 1, nonce, ...times }).catch(() => null);
  if (message !== expected) {
    const fix = "If the console goes by another address, give that one with --server.";
    throw new Refused([mismatch(`The console asks to sign a message that is not a sign-in to ${origin}. ${fix}`)]);
  }
  const body = { message, ...(await signer.signMessage(address, message)) };
  await call({ method: "POST", path: SIGN_IN, body, answer: z.looseObject({}) });
}

export async function startSession(client: ConsoleClient, account: Account, id: number): Promise<Session> {
  await signIn(client, account);
  const path = `/api/proposals/${id}`;
  const post = (to: string, body?: object): Promise<unknown> =>
    client.call({ method: "POST", path: to, body, answer: withBigints });
  return {
    refresh: () => post(`${path}/refresh`),
    async proposal() {
      const answer = await client.call({ path: `${path}/payloads`, answer: withBigints.pipe(outline) });
      const proposal = answer.proposal as unknown as Proposal;
      if (proposal.id !== id) throw new Refused([mismatch(`The console answered with #${proposal.id}, not #${id}.`)]);
      if (proposal.legs.some((leg, i) => leg.id <= (proposal.legs[i - 1]?.id ?? 0)))
        throw new Refused([mismatch("The console lists a leg twice, or out of order.")]);
      return proposal;
    },
    advice: () => client.call({ path, answer: advice }),
    arm: (chain, signature) => post("/api/emergency/arming/signatures", { chain, signatures: [signature] }),
    prepare: (leg, action, address) =>
      post(`${path}/legs/${leg.id}/prepare`, { action, address }) as Promise<WalletRequest>,
    submit: (leg, action, result) => post(`${path}/legs/${leg.id}/submit`, { action, result }),
    end: () => post("/api/auth/sign-out"),
  };
}
