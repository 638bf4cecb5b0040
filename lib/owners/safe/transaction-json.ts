import { z } from "zod";
import { evmChainId, isChain, nativeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { SafePayload } from "../payload";
import {
  addressField,
  amountField,
  bytesField,
  countField,
  operationField,
  parseFields,
  readJson,
} from "./json-fields";
import { isKnownVersion } from "./version";

const VERSION_HINT = 'Write the version that the Safe reports, such as "1.4.1".';

/** No field has a default: each is part of the hash that a signer compares. */
export const safeTransactionSchema = z.object(
  {
    chain: z.string("Write the chain's name as the deployment file has it."),
    safe: addressField,
    version: z.string(VERSION_HINT).refine(isKnownVersion, VERSION_HINT),
    to: addressField,
    value: amountField,
    data: bytesField,
    operation: operationField,
    safeTxGas: amountField,
    baseGas: amountField,
    gasPrice: amountField,
    gasToken: addressField,
    refundReceiver: addressField,
    nonce: countField,
  },
  "A Safe transaction is a JSON object.",
);

export type SafeTransactionJson = Record<keyof typeof safeTransactionSchema.shape, string | number>;

/** Reads the Safe transaction that `decode` takes, as text or parsed. The network gives its chain an id. */
export function parseSafeTransactionJson(
  json: unknown,
  { network }: { network: Network },
): { chain: Chain; payload: SafePayload } {
  const { chain, safe, version, ...transaction } = parseFields(safeTransactionSchema, readJson(json));
  if (!isChain(chain) || typeof nativeChainId(network, chain) !== "bigint") {
    const message = `"${chain}" is not an EVM chain on ${network}. Write its name as the deployment file has it.`;
    throw new UserError([{ path: "chain", message }]);
  }
  const chainId = evmChainId(network, chain);
  return { chain, payload: { authority: "safe", address: safe, chainId, version, transaction } };
}

export function toSafeTransactionJson(payload: SafePayload, { chain }: { chain: Chain }): SafeTransactionJson {
  const { to, value, data, operation, safeTxGas, baseGas, gasPrice, gasToken, refundReceiver, nonce } =
    payload.transaction;
  const gas = { safeTxGas: `${safeTxGas}`, baseGas: `${baseGas}`, gasPrice: `${gasPrice}`, gasToken, refundReceiver };
  return {
    chain,
    safe: payload.address,
    version: payload.version,
    to,
    value: `${value}`,
    data,
    operation,
    ...gas,
    nonce,
  };
}
