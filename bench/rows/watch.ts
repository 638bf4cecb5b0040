import { readFileSync } from "node:fs";
import { openDb } from "@/lib/db";
import { stateOf } from "@/lib/ntt/state";
import { createToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { pollChain } from "@/lib/monitor/poll";
import { startMesh } from "../support/mesh";
import { inTurns, trips, type Row } from "../support/row";

export const watchRow: Row = async (bench) => {
  const mesh = await startMesh(bench, { evm: 8, solana: true });
  const db = await openDb({ memory: true });
  bench.defer(db.close);
  const text = readFileSync(mesh.file, "utf8");
  const token = await createToken(db, { name: "DEMO", text, overrides: mesh.overrides, actor: { type: "system" } });
  const chains = [...mesh.proxies.keys()];

  const poll = async (): Promise<{ roundTrips: number; requests: number }> => {
    mesh.reset();
    await Promise.all(chains.map((chain) => pollChain(db, token, chain)));
    const { readings } = await loadObservation(db, token);
    const unread = chains.filter((chain) => stateOf(readings, chain) === null);
    if (unread.length > 0) throw new Error(`The poll did not read ${unread.join(", ")}.`);
    return { roundTrips: mesh.most("roundTrips"), requests: mesh.most("requests") };
  };
  // The first poll is what makes the deployment a known one.
  await poll();
  const [polls = []] = await inTurns(5, [poll]);
  const roundTrips = Math.max(...polls.map((one) => one.roundTrips));
  const requests = Math.max(...polls.map((one) => one.requests));
  return { figure: `${trips(roundTrips)}, at most ${requests} requests a chain`, met: roundTrips === 1 };
};
