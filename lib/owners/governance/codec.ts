import { contracts, networks } from "@wormhole-foundation/sdk-base/constants";
import type { Hex } from "@/lib/ntt/address";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { messageOf } from "@/lib/ntt/problem";
import { parseSignedVaa, vaaProblem, type SignedVaa } from "@/lib/ntt/vaa";
import { evmTransactionCheck } from "@/lib/platforms/evm/tx/check";
import { postingSteps } from "@/lib/platforms/solana/transfers/core-calls";
import { sameCalls } from "@/lib/platforms/solana/tx/calls";
import { openRequest } from "@/lib/platforms/solana/tx/open";
import type { Opened, PayloadCodec, RequestCheck } from "../codec";
import type { WalletRequest } from "../payload";
import { GOVERNANCE_PROGRAMS, type GovernancePayload } from "./kind";
import { emitterFault, openMessage, parseMessage } from "./message";
import { governanceCall } from "./solana-calls";
import { performCall, performedVaa } from "./wrapper";

/** Solana takes a VAA in several transactions, of which only one holds it whole. */
export type StepRequest = WalletRequest & { vaa?: Hex; signatureSet?: string; remaining?: number };

/** Parses a VAA, and refuses it unless it holds exactly the payload's message. */
export function vaaFor({ message }: GovernancePayload, hex: Hex): SignedVaa {
  const vaa = parseSignedVaa(hex);
  if (toHex(vaa.payload) !== message)
    throw vaaProblem("This VAA holds another message than this leg's. To see what it does, decode it.");
  const fault = emitterFault(vaa);
  if (fault !== null) throw vaaProblem(fault);
  return vaa;
}

function open({ address, chain, message: bytes }: GovernancePayload): Opened {
  try {
    const message = parseMessage(fromHex(bytes));
    const { calls, hazards } = openMessage(message);
    if (message.chain !== chain || message.owner !== address)
      hazards.push(`Its message is for ${message.owner} on ${message.chain}, not for ${address} on ${chain}.`);
    return { calls, hazards };
  } catch (error) {
    return { calls: [], hazards: [messageOf(error)] };
  }
}

function evmMismatch({ payload, request }: RequestCheck<GovernancePayload>): string | null {
  const hex = request.type === "evm-send" ? performedVaa(request.data) : null;
  if (hex === null) return "The request does not execute a VAA.";
  vaaFor(payload, hex);
  const calls = [performCall(payload.address, hex)];
  return evmTransactionCheck.mismatch({ address: request.from, chainId: payload.chainId, calls }, { request });
}

/** The wallet signs for whichever program is called, so both must be known here, and not taken from the server. */
function solanaMismatch({ payload, request, signed }: RequestCheck<GovernancePayload>): string | null {
  const { vaa: hex = "0x", signatureSet = "" } = request as StepRequest;
  const vaa = vaaFor(payload, hex);
  if (parseMessage(vaa.payload).contract !== GOVERNANCE_PROGRAMS[payload.address])
    return "The message is not for one of Wormhole's governance programs.";
  const { from: payer, calls } = openRequest(request, { signed });
  const steps = networks.flatMap((network) => {
    const core = contracts.coreBridge.get(network, payload.chain);
    const posting = core && { core, payer, vaa, signatureSet };
    return posting ? [...postingSteps(posting, false), [governanceCall(posting)]] : [];
  });
  return steps.some((step) => sameCalls(calls, step)) ? null : "The transaction is no step of executing this VAA.";
}

export const governanceCodec: PayloadCodec<GovernancePayload> = {
  open,
  check(options) {
    if (options.action !== "execute") return [`A VAA can only be executed. The guardians ${options.action} elsewhere.`];
    try {
      const reason = (options.payload.chainId === null ? solanaMismatch : evmMismatch)(options);
      return reason === null ? [] : [reason];
    } catch (error) {
      return [messageOf(error)];
    }
  },
  stepsAfter: (request: StepRequest) => request.remaining ?? 0,
  facts: ({ message }) => ({
    title: "Wormhole governance",
    hashes: { "Governance message": message },
    downloads: { "Proposal for the guardians": "", "Message as hex": "?format=hex" },
    json: { governanceMessage: message },
  }),
  votes: null,
  approvedBy: "the guardians",
  whenFree: "ready",
  stillLive: ({ signatures }) =>
    signatures.length === 0
      ? null
      : "The guardians have signed it. Anyone can execute their VAA, and nobody can revoke it.",
};
