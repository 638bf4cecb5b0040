import type Safe from "@safe-global/protocol-kit";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { jsonText, type Driver } from "../driver";
import { evmCall, evmCalls } from "../evm-call";
import type { SafePayload } from "../payload";
import { openProgress, uncontested, type Progress } from "../progress";
import { toBuilderFile } from "./builder-file";
import { openSafePayload } from "./codec";
import { safeHashes } from "./hashes";
import type { SafeController } from "./kind";
import { findMemos } from "./memos";
import { multiSendsFor } from "./multi-send";
import { BARE_OPTIONS, withOwnerCalls } from "./owner-calls";
import { findOutcome, trackingAfter } from "./outcome";
import { verifySafeSignature } from "./signatures";
import { signedRecord } from "./signed-record";
import { safePayload, isSafeRejection, type SafePayloadOptions } from "./transaction";
import { prepare } from "./prepare";
import { hasCode, readHead, readNonce, readSafe } from "./read";
import { toSafeTransactionJson } from "./transaction-json";
import { isAtLeast, isKnownVersion } from "./version";

/** A delegatecall to an address with no code succeeds and does nothing, so the contract must be seen on this chain. */
async function deployedMultiSend(connection: Connection, version: string): Promise<Hex | undefined> {
  const candidates = multiSendsFor(version);
  const deployed = await Promise.all(candidates.map((address) => hasCode(connection, address)));
  return candidates[deployed.indexOf(true)];
}

/**
 * Safe's protocol-kit, for the server. It gets our connection and never a URL, so that failover, rate limiting and key
 * redaction apply. It is large and makes several RPC calls, so it loads only here, never for an emergency pause.
 */
async function protocolKit(
  { rpc, network, chain }: Connection,
  { safe, multiSend }: { safe: Hex; multiSend: Hex },
): Promise<Safe> {
  const { default: Kit } = await import("@safe-global/protocol-kit");
  const chainId = evmChainId(network, chain);
  // Cache the answers, since protocol-kit repeats the same requests as it starts.
  const answers = new Map<string, Promise<unknown>>();
  function request({ method, params }: { method: string; params?: readonly unknown[] | object }): Promise<unknown> {
    const key = JSON.stringify([method, params]);
    const answer = answers.get(key) ?? rpc.request(method, params as unknown[] | undefined);
    answers.set(key, answer);
    return answer;
  }
  // Without these, protocol-kit refuses a chain that is not in its list, or that lacks the full MultiSend.
  const contracts = { multiSendAddress: multiSend, multiSendCallOnlyAddress: multiSend };
  return Kit.init({ provider: { request }, safeAddress: safe, contractNetworks: { [chainId]: contracts } });
}

/** One call goes direct, and more through MultiSendCallOnly. */
async function actionOf(kit: Safe | undefined, calls: Call[]): Promise<Pick<SafePayloadOptions, "call" | "operation">> {
  const all = evmCalls(calls);
  if (all[0] === undefined || all.length < calls.length) throw new Error("A Safe makes EVM calls, and at least one.");
  if (kit === undefined || all.length === 1) return { call: all[0] };
  const transactions = all.map(({ to, value, data }) => ({ to, value: `${value}`, data }));
  const { data: batch } = await kit.createTransaction({ transactions, options: BARE_OPTIONS });
  return { call: evmCall(checksumAddress(batch.to), batch.data.toLowerCase() as Hex), operation: 1 };
}

export const safeDriver: Driver<SafePayload, SafeController> = {
  async pack(connection, { controller, groups }) {
    const { address, version } = controller;
    const callCount = groups.flatMap(({ calls }) => calls).length;
    if (callCount === 0) return [];
    // Before 1.1.0 a Safe logs no successful execution, so its transactions could not be followed.
    if (!isKnownVersion(version) || !isAtLeast(version, 1)) {
      throw new UserError(`The Safe ${address} is version ${version}. The console needs a 1.x Safe, from 1.1.0 on.`);
    }
    const chainId = evmChainId(connection.network, connection.chain);
    const [block, multiSend] = await Promise.all([
      readHead(connection, chainId),
      callCount > 1 ? deployedMultiSend(connection, version) : undefined,
    ]);
    if (callCount > 1 && multiSend === undefined) {
      throw new UserError(
        `Safe's MultiSendCallOnly is not deployed on ${connection.chain}, so calls cannot be batched. Deploy it at ${multiSendsFor(version)[0]}, or propose one call at a time.`,
      );
    }
    const safe = checksumAddress(address);
    const [nonce, kit] = await Promise.all([
      readNonce(connection, { safe, block }),
      multiSend && protocolKit(connection, { safe, multiSend }),
    ]);
    // A lone call needs no MultiSend, but protocol-kit wants some contract in its place.
    const kitOn = (on: Connection): Promise<Safe> => protocolKit(on, { safe, multiSend: multiSend ?? safe });
    const batch = await withOwnerCalls(connection, { groups, kitOn });
    const action = await actionOf(
      kit,
      batch.flatMap((group) => group.calls),
    );
    const payload = safePayload({ controller: { address, version, nonce }, chainId, ...action });
    return [{ payload, groups: batch, tracking: trackingAfter({ block, nonce }) }];
  },

  async observe(connection, { leg, claims = uncontested }) {
    const { block, nonce, threshold, owners, domainMatches, votes } = await readSafe(connection, leg);
    const { phase, transaction, tracking } = await findOutcome(connection, { leg, claims, block, nonce });
    const approvals = votes.map(({ signer }) => signer);
    if (phase !== null) return { ...openProgress(phase, tracking), approvals, threshold, transaction };

    const isApproved = approvals.length >= threshold;
    const isNext = nonce === leg.payload.transaction.nonce;
    const unsigned = owners.filter((owner) => !approvals.includes(owner));
    const actors: Progress["actors"] = {};
    if (domainMatches && unsigned.length > 0) actors.sign = unsigned;
    if (isApproved && isNext) actors.execute = "anyone";
    const waitingForNonce = isNext ? null : nonce;
    return {
      ...openProgress(isApproved ? "approved" : "voting", tracking),
      approvals,
      threshold,
      actors,
      waitingForNonce,
    };
  },

  prepare,
  findMemos,

  async adopt(_connection, { controller: { version }, packed, given }) {
    if (given === null) return packed;
    const payload = { ...given, version };
    if (safeHashes(payload).safeTxHash === safeHashes(given).safeTxHash) return { ...packed, payload };
    throw new UserError([{ path: "version", message: `The Safe is version ${version}, which signs another hash.` }]);
  },

  async acceptSignature(payload, { data, signers, chain }) {
    const signature = await verifySafeSignature(payload, { data, owners: signers });
    return { signature, record: signedRecord(payload, chain, signature) };
  },

  exportFile(payload, { chain, name, description, whole }) {
    // A rejection only makes sense with its nonce, which a Transaction Builder batch cannot hold.
    if (whole || isSafeRejection(payload))
      return { suffix: ".safe-tx.json", text: jsonText(toSafeTransactionJson(payload, { chain })) };
    const { chainId, address: safe } = payload;
    const { calls } = openSafePayload(payload);
    const batch = toBuilderFile({ chainId, safe, calls, name, description, createdAt: Date.now() });
    return { suffix: ".safe.json", text: jsonText(batch) };
  },
};
