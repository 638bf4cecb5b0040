import { randomBytes } from "node:crypto";
import type { Hex } from "@/lib/ntt/address";
import type { Call, CallGroup } from "@/lib/ntt/call";
import { traitsOf, type Chain } from "@/lib/ntt/chains";
import { toHex } from "@/lib/ntt/hex";
import { conflict, UserError } from "@/lib/ntt/problem";
import { normalizeVaa, vaaProblem } from "@/lib/ntt/vaa";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { requireSender, type Driver } from "../driver";
import { openProgress, uncontested } from "../progress";
import { vaaFor } from "./codec";
import type { GovernanceController, GovernancePayload } from "./kind";
import { encodeMessage, withPlaceholders } from "./message";
import { toPrototxt } from "./prototxt";
import { runnerFor, type Signed } from "./runner";
import { performCall } from "./wrapper";

const signedBy = (payload: GovernancePayload, hex: Hex): Signed => ({ payload, hex, vaa: vaaFor(payload, hex) });

function requirePossible(chain: Chain, call: Call): void {
  if (call.platform === "evm" && call.value > 0n)
    throw new UserError(`This pays the Wormhole core's fee on ${chain}, and Wormhole governance cannot send funds.`);
  if (call.platform === "solana" && call.accounts.some(({ address }) => address === FRESH_SIGNER))
    throw new UserError("This needs a one-time signer, which Wormhole governance lacks. Any wallet may broadcast.");
}

/** A VAA holds one call. Where that splits a group, each part's changes are known only by decoding it. */
function oneCallEach({ calls, changes, sender, cost }: CallGroup): [Call, CallGroup][] {
  return calls.map((call, i) => [call, { calls: [call], sender, ...(i === 0 ? { changes, cost } : NO_MORE) }]);
}
const NO_MORE = { changes: [], cost: 0n };

/** The guardians sign elsewhere. Their VAA is the leg's one signature, and any wallet can then execute it. */
export const governanceDriver: Driver<GovernancePayload, GovernanceController> = {
  async pack(connection, { controller: { address, program }, groups }) {
    requireSender(groups, address);
    const { network, chain } = connection;
    const chainId = traitsOf(chain).signedChainId(network, chain);
    const guardianSet = await (await runnerFor(connection)).guardianSet(connection);
    return groups.flatMap(oneCallEach).map(([call, group]) => {
      requirePossible(chain, call);
      const message = encodeMessage({ chain, contract: program ?? address }, withPlaceholders(call, address));
      // Solana refuses a sequence that it has seen, and the guardians keep no count, so their own tools draw one too.
      const random = randomBytes(12);
      const envelope = { guardianSet, sequence: random.readBigUInt64BE(), nonce: random.readUInt32BE(8) };
      const payload: GovernancePayload = {
        authority: "wormhole-governance",
        address,
        chain,
        chainId,
        message,
        envelope,
      };
      return { payload, groups: [group], tracking: { from: 0 } };
    });
  },

  adopt: async (_connection, { packed, given }) => ({
    ...packed,
    payload: { ...packed.payload, message: given?.message ?? packed.payload.message },
  }),

  async acceptApproval(connection, { payload, text }) {
    const signed = signedBy(payload, normalizeVaa(text));
    const runner = await runnerFor(connection);
    const [used] = await Promise.all([runner.use(connection, signed, []), runner.verify(connection, signed)]);
    if (used !== null)
      throw vaaProblem("This VAA has been executed already, and cannot be again. The guardians must sign a new one.");
    return { signer: payload.address, data: signed.hex };
  },

  executionOf: ({ address, chainId }, { data }) => (chainId === null ? null : performCall(address, data)),

  async observe(connection, { leg: { payload, signatures, tracking: before }, claims = uncontested }) {
    const { credited, ...tracking } = before;
    const [signature] = signatures;
    if (signature === undefined) return openProgress("voting", tracking);
    const signed = signedBy(payload, signature.data);
    const use = await (await runnerFor(connection)).use(connection, signed, tracking.sent ?? []);
    if (use === null) return { ...openProgress("approved", tracking), actors: { execute: "anyone" } };
    const credit = toHex(signed.vaa.hash);
    if (credit !== credited && (await claims()).taken.includes(credit)) return openProgress("superseded", tracking);
    return { ...openProgress("executed", { ...tracking, credited: credit }), ...use };
  },

  async prepare(connection, { leg: { payload, signatures }, action, actor }) {
    const [signature] = signatures;
    if (action !== "execute") throw new UserError(`A VAA can only be executed. The guardians ${action} elsewhere.`);
    if (signature === undefined) throw conflict("The guardians have not signed this yet. Add their VAA first.");
    return (await runnerFor(connection)).request(connection, signedBy(payload, signature.data), actor);
  },

  otherFormats: () => ["hex"],

  exportFile: (payload, { name, description, format }) =>
    format === "hex"
      ? { suffix: ".governance.hex", text: `${payload.message.slice(2)}\n` }
      : { suffix: ".governance.prototxt", text: toPrototxt(payload, `${name}\n${description}`) },
};
