import { z } from "zod";

// Chains and addresses are validated later, since what is valid depends on the deployment and on the chain.
const text = z.string().max(300);
const chain = text;
const chains = z.array(chain).min(1, "Choose at least one chain.").max(100);
/** Defaults to the chain's Wormhole transceiver. */
const transceiver = text.optional();

/** A one-off request, as the HTTP API takes it. A misspelt key is refused: it would silently change the meaning. */
export const actionSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("pause"), chains }),
  z.strictObject({ type: z.literal("unpause"), chains }),
  z.strictObject({
    type: z.literal("pauser"),
    chain,
    pauser: text,
    of: z.enum(["all", "manager", "transceivers"]).default("all"),
  }),
  z.strictObject({
    type: z.literal("handover"),
    chains: z
      .array(z.strictObject({ chain, owner: text, pauser: text.optional(), multisig: text.optional() }))
      .min(1, "Give a new owner for at least one chain.")
      .max(100),
  }),
  z.strictObject({ type: z.literal("claim-ownership"), chain }),
  z.strictObject({ type: z.literal("cancel-ownership"), chain }),
  z.strictObject({ type: z.literal("minter"), chain }),
  z.strictObject({
    type: z.literal("relaying"),
    chain,
    transceiver,
    peerChain: chain,
    evmChain: z.boolean().optional(),
    standard: z.boolean().optional(),
    special: z.boolean().optional(),
  }),
  z.strictObject({
    type: z.literal("broadcast"),
    chain,
    transceiver,
    id: z.boolean().default(false),
    peerChains: z.array(chain).max(100).default([]),
  }),
  z.strictObject({
    type: z.literal("upgrade"),
    chain,
    /** Defaults to the manager. */
    contract: text.optional(),
    implementation: text,
    codeHash: z
      .string()
      .trim()
      .regex(/^(0x)?[0-9a-fA-F]{64}$/, "A code hash is 64 hex digits.")
      .optional(),
    version: z
      .string()
      .trim()
      .regex(/^\d{1,4}\.\d{1,4}\.\d{1,4}$/, "Write a version such as 3.0.0.")
      .optional(),
  }),
  z.strictObject({
    type: z.literal("signers"),
    replace: z
      .array(z.strictObject({ from: text, to: text }))
      .max(20)
      .optional(),
    add: z.array(text).max(20).optional(),
    remove: z.array(text).max(20).optional(),
    threshold: z
      .int("Give a whole number of signatures.")
      .min(1, "A multisig needs at least 1 signature.")
      .max(1000)
      .optional(),
  }),
  z.strictObject({
    type: z.literal("fix"),
    code: text,
    chain: chain.optional(),
    peerChain: chain.optional(),
    /** Tells apart findings that share all of the above. */
    message: z.string().max(4000).optional(),
  }),
]);

export type Action = z.output<typeof actionSchema>;
export type ActionInput = z.input<typeof actionSchema>;
export type ActionOf<Type extends Action["type"]> = Extract<Action, { type: Type }>;
