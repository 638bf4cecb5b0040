import { ed25519 } from "@noble/curves/ed25519";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { UNARMED } from "@/lib/platforms/pause/obstacles";
import type { Observation, Pauser } from "@/lib/platforms/pause/pauser";
import type { Platform } from "@/lib/platforms/platform";
import type { Transactions } from "@/lib/platforms/transactions";
import type { Connection } from "@/lib/rpc/connection";
import type { Keys } from "@/lib/signers/signer";
import { toyCall, toyCodec, toyRequest } from "./browser";
import { digestOf, type ToyReading, type ToyTransaction } from "./ledger";

const look = ({ rpc }: Connection) => rpc.request<ToyReading>("toy_read");
const landed = ({ rpc }: Connection, id: string) =>
  rpc.request<(ToyTransaction & { block: number }) | null>("toy_getTransaction", [id]);
const keyAt = (address: string) => ({ kind: "wallet", address, balance: 0n }) as const;

function stateOf({ network, chain }: Connection, { block, time, manager }: ToyReading): ChainState {
  const { address, owner, paused } = manager;
  const [limit, none] = [BigInt(manager.outboundLimit), 0n].map((units) => ({ units, decimals: 9 }));
  const token = { address: manager.token, decimals: 9, symbol: "TOY", supply: none!, locked: none! };
  return {
    ...{ network, chain, block, time, manager: address, version: "1.0.0", mode: "locking", paused, owner },
    ...{ implementation: null, program: null, pendingOwner: null, pauser: null },
    ...{ token: { ...token, minting: null, program: null }, threshold: 0, transceivers: [], peers: {} },
    ...{ outbound: { limit: limit!, capacity: limit! }, inbound: {}, rateLimitSeconds: 86_400 },
    ...{ messageFee: 0n, rentPerByte: 0n, controllers: { [owner]: keyAt(owner) } },
  };
}

const transactions: Transactions = {
  split: async (connection, { groups }) => ({ batches: [groups], block: (await look(connection)).block }),
  request: async (_connection, { address, calls }) => toyRequest(address, calls),
  idOf: digestOf,
  broadcast: ({ rpc }, signed) => rpc.request("toy_execute", [signed]),
  waitFor: async () => {},
  funds: async () => ({ balance: 0n, fees: 0n }),
  async outcome(connection, { transaction: { address, calls }, after, id }) {
    const found = await landed(connection, id);
    const isIt = found?.sender === address && JSON.stringify(found.calls) === JSON.stringify(calls);
    return isIt && found.block > after ? "executed" : "other";
  },
};

/** Nothing can be armed, so a press watches for the pause that the owner's wallet sends. */
const pauser: Pauser = {
  press() {
    const sent = new Map<string, string>();
    return {
      async step({ connection, wanted }) {
        const { block, manager } = await look(connection);
        const transactionId = sent.get(manager.address) ?? null;
        const found = transactionId === null ? null : await landed(connection, transactionId);
        const observation: Observation = {
          block,
          progress: manager.paused ? { phase: "paused", transactionId } : { phase: "blocked", obstacle: UNARMED },
          receipt: found && { transactionId: transactionId!, block: found.block },
        };
        return new Map(wanted.map((address) => [address, observation]));
      },
      follow: (manager, id) => void sent.set(manager, id),
      renew() {},
      finalities: async (connection, pauses) => {
        const { block } = await look(connection);
        return pauses.map(() => ({ state: "final", block }));
      },
      repeat: async () => {},
    };
  },
  async drill(connection, { drilled }) {
    const { paused } = (await look(connection)).manager;
    return drilled.map(() => ({ paused, armed: false, obstacles: [UNARMED], alsoPauses: [] }));
  },
  request: async () => null,
  soloRequest: async (_connection, { manager, from }) => toyRequest(from, [toyCall(manager, "paused", true)]),
};

export const toyKeys: Keys = {
  form: "64 hex digits",
  parse: (text) => ({ address: toHex(ed25519.getPublicKey(text)), secret: `0x${text}` }),
  signInMessage: ({ domain, address, uri, nonce, expirationTime }) =>
    [domain, address, `URI: ${uri}`, `Nonce: ${nonce}`, `Expiration Time: ${expirationTime.toISOString()}`].join("\n"),
  signedByKey: async ({ address, message, signature }) =>
    ed25519.verify(fromHex(signature), Buffer.from(message), address.slice(2)),
  signedByContract: null,
};

const noTransfers = () => Promise.reject(new UserError("A toy makes no transfers."));

export const toyPlatform: Platform = {
  ...toyCodec,
  read: async (connection) => stateOf(connection, await look(connection)),
  head: look,
  simulate: (connection, { sender, calls }) =>
    connection.rpc.request<ToyReading>("toy_dryRun", [{ sender, calls }]).then(
      (reading) => ({ ok: true, after: stateOf(connection, reading) }),
      (error) => ({ ok: false, reason: messageOf(error) }),
    ),
  scanPeers: async () => [],
  inspect: async (_connection, { address }) => ({
    ...{ controller: keyAt(address), codeHash: null, transceiver: null, bufferAuthority: null },
  }),
  missingSignOfUse: async () => null,
  keys: async () => toyKeys,
  transactions: async () => transactions,
  pauser: async () => pauser,
  transfers: async () => ({
    scan: async () => ({ time: null, gap: null, isBehind: false, past: "read" }),
    ...{ sendingFee: noTransfers, publications: noTransfers, isVaaConsumed: noTransfers },
    ...{ prepare: noTransfers, outcome: noTransfers, refuseResult: () => null },
  }),
  deliveries: async () => ({
    reader: () => ({ sweep: async (_managed, cursor) => ({ cursor }), findSend: noTransfers }),
    ...{ deliveriesIn: async () => [], transactionsOf: async () => [] },
    subscription: () => ({ method: "toy_subscribe", params: [] }),
    cost: { perSweep: 0, perBlock: 0, notifiesEachBlock: false },
  }),
  history: async () => ({ origins: () => async () => null, stateAt: null }),
};
