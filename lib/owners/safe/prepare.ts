import { concat, formatEther, isAddress, numberToHex, stringToHex } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { explainRevert, revertDataOf } from "@/lib/platforms/evm/errors";
import { valueRefusal } from "@/lib/platforms/evm/native-coin";
import { MOST_GAS } from "@/lib/platforms/evm/pause/fees";
import type { Connection } from "@/lib/rpc/connection";
import type { PrepareOptions } from "../driver";
import type { SafePayload, WalletRequest } from "../payload";
import { openSafePayload, valueSent } from "./codec";
import { execCall } from "./exec-call";
import { findFailingCall } from "./failure";
import { safeTypedDataJson } from "./hashes";
import { hasCode, readSafe, type SafeReading } from "./read";
import { isAtLeast } from "./version";

type SendRequest = Extract<WalletRequest, { type: "evm-send" }>;

function refuse(message: string): never {
  throw new UserError(message, "conflict");
}

/** Reads the Safe, and refuses a payload that could never do what it says. */
async function readUsable(connection: Connection, { leg }: PrepareOptions<SafePayload>): Promise<SafeReading> {
  const { address, version, transaction } = leg.payload;
  const [safe, hasTarget] = await Promise.all([
    readSafe(connection, leg),
    transaction.operation === 0 || hasCode(connection, transaction.to),
  ]);
  if (safe.nonce > transaction.nonce) {
    refuse(
      `The Safe ${address} has used nonce ${transaction.nonce} already, so this transaction can no longer execute.`,
    );
  }
  if (!safe.domainMatches) {
    refuse(
      `The Safe ${address} does not sign as version ${version} does. It may have been upgraded: propose this again.`,
    );
  }
  if (!hasTarget) {
    refuse(
      `There is no contract at ${transaction.to} on ${connection.chain}, so the batch would use its nonce and do nothing.`,
    );
  }
  return safe;
}

/** What the executor must send along for the Safe to afford its calls. */
async function readShortfall(connection: Connection, payload: SafePayload, executor: Hex): Promise<bigint> {
  const needed = valueSent(payload);
  if (needed === 0n) return 0n;
  const refusal = valueRefusal(connection.chain, needed);
  if (refusal !== null) refuse(refusal);
  const balanceOf = async (address: Hex): Promise<bigint> =>
    BigInt(await connection.rpc.request<Hex>("eth_getBalance", [address, "latest"]));
  const [held, offered] = await Promise.all([balanceOf(payload.address), balanceOf(executor)]);
  if (held >= needed) return 0n;
  const shortfall = needed - held;
  // `execTransaction` is payable from 1.2.0 on.
  if (offered >= shortfall && isAtLeast(payload.version, 2)) return shortfall;
  return refuse(
    `The calls send ${formatEther(needed)} in ${connection.chain}'s own currency, and ${executor} cannot make up what the Safe lacks. Send ${formatEther(shortfall)} to the Safe ${payload.address} first.`,
  );
}

async function dryRun(
  connection: Connection,
  payload: SafePayload,
  { from, to, data, value }: SendRequest,
): Promise<void> {
  let reason = "The Safe would use up the nonce and report a failure.";
  try {
    const result = await connection.rpc.request<Hex>("eth_call", [
      { from, to, data, value: numberToHex(value) },
      "latest",
    ]);
    if (Number(result) === 1) return;
  } catch (error) {
    const revert = revertDataOf(error);
    if (revert === null) throw error;
    reason = explainRevert(revert);
  }
  const { calls } = openSafePayload(payload);
  refuse(
    (await findFailingCall(connection, { safe: to, calls })) ?? `The Safe would refuse the transaction. ${reason}`,
  );
}

/** Whether the transaction succeeds, and the nonce is used, even when the Safe's call fails. */
function survivesFailure({ version, transaction }: SafePayload): boolean {
  return !isAtLeast(version, 3) || transaction.safeTxGas !== 0n || transaction.gasPrice !== 0n;
}

/**
 * A gas limit with which `execTransaction` reports success. A node's estimate is the least that does not revert, and
 * where a Safe survives failure that can be too little for its call: the nonce and the signatures would be lost.
 */
async function gasToSucceed({ rpc, chain }: Connection, { from, to, data, value }: SendRequest): Promise<bigint> {
  const call = { from, to, data, value: numberToHex(value) };
  const estimate = BigInt(await rpc.request<Hex>("eth_estimateGas", [call]));
  // A chain whose estimate is above the EIP-7825 cap does not enforce that cap.
  const most = estimate > MOST_GAS ? estimate * 64n : MOST_GAS;
  const capped = (gas: bigint): bigint => (gas < most ? gas : most);
  for (let gas = estimate; gas > 0n; gas = capped(gas * 2n)) {
    const result = await rpc.request<Hex>("eth_call", [{ ...call, gas: numberToHex(gas) }, "latest"]);
    // Add the estimate as a margin: on a rollup it includes a data charge that a simulation leaves out.
    if (Number(result) === 1) return capped(gas + estimate);
    if (gas === most) break;
  }
  throw new UserError(`The calls need more gas than one transaction on ${chain} can have. Propose fewer.`, "conflict");
}

export async function prepare(connection: Connection, options: PrepareOptions<SafePayload>): Promise<WalletRequest> {
  const { leg, action, actor, memo } = options;
  const { payload } = leg;
  const { address, chainId, transaction } = payload;
  if (action !== "sign" && action !== "execute") {
    throw new UserError(`A Safe transaction has no "${action}" step: owners sign it, and then anyone executes it.`);
  }
  if (!isAddress(actor)) throw new UserError(`${actor} is not an EVM address. Connect an EVM wallet.`);
  const from = checksumAddress(actor);

  if (action === "sign") {
    const { owners } = await readUsable(connection, options);
    if (owners.includes(from)) return { type: "evm-sign", chainId, from, typedData: safeTypedDataJson(payload) };
    throw new UserError(`${from} is not an owner of the Safe ${address}. Switch to an owner's account.`, "forbidden");
  }

  const [{ nonce, threshold, votes }, value] = await Promise.all([
    readUsable(connection, options),
    readShortfall(connection, payload, from),
  ]);
  if (votes.length < threshold)
    refuse(`The transaction has ${votes.length} of the ${threshold} signatures that it needs.`);
  if (nonce < transaction.nonce) {
    refuse(
      `The transaction has nonce ${transaction.nonce}, and the Safe is at ${nonce}. Execute or reject those before it first.`,
    );
  }
  const data = concat([execCall(payload, votes.slice(0, threshold)).data, stringToHex(memo ?? "")]);
  const request: SendRequest = { type: "evm-send", chainId, from, to: address, value, data };
  await dryRun(connection, payload, request);
  return survivesFailure(payload) ? { ...request, gas: await gasToSucceed(connection, request) } : request;
}
