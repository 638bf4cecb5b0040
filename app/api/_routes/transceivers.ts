import { z } from "zod";
import { abandonTransfer, changeTransceivers } from "@/lib/actions/transceivers";
import type { Db } from "@/lib/db";
import { fromUniversal } from "@/lib/ntt/address";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { entriesOf, stateOf } from "@/lib/ntt/state";
import { findTransceiver, knownTransceivers } from "@/lib/ntt/transceivers";
import { reviewToken } from "@/lib/proposals/review";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { route } from "../_http/route";

async function transceiversToJson(db: Db, token: TokenConfig): Promise<object> {
  const { readings } = await loadObservation(db, token);
  const { migration, later } = await reviewToken(db, token, readings);
  const chains = entriesOf(readings).map(([chain, { read }]) => {
    const state = stateOf(readings, chain);
    if (state === null) return [chain, { read }];
    const transceivers = knownTransceivers(state).map(({ address, type, peers }) => ({
      ...{ address, type, enabled: findTransceiver(state, address) !== null },
      peers: Object.fromEntries(
        entriesOf(peers).map(([peerChain, peer]) => [peerChain, fromUniversal(peerChain, peer)]),
      ),
    }));
    return [chain, { read, threshold: state.threshold, transceivers }];
  });
  return { version: token.version, chains: Object.fromEntries(chains), migration, later: later.map(changeToJson) };
}

const byChain = z.record(z.string().max(100), z.string().max(200)).optional();

export const transceiverRoutes = [
  route("GET", "/api/tokens/:token/transceivers", {
    summary: "List each chain's transceivers as last read, and say where their migration stands",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, db }) => transceiversToJson(db, await getToken(db, params.token)),
  }),
  route("POST", "/api/tokens/:token/transceivers", {
    summary: "Add, replace or remove a transceiver in the config. Each stage is then proposed like any change",
    access: { role: "proposer", scope: "propose" },
    body: z.object({ add: byChain, remove: byChain, threshold: z.int().min(1).max(64).optional() }),
    handle: async ({ params, body, actor, db }) =>
      transceiversToJson(db, await changeTransceivers(db, { ...body, slug: params.token, actor })),
  }),
  route("POST", "/api/tokens/:token/transceivers/abandon", {
    summary: "Let a migration go on without waiting for a transfer, which it will strand",
    access: { role: "proposer", scope: "propose" },
    body: z.object({ transfer: z.string().max(200) }),
    handle: async ({ params, body, actor, db }) =>
      transceiversToJson(db, await abandonTransfer(db, { ...body, slug: params.token, actor })),
  }),
];
