import type { Deliveries } from "@/lib/platforms/deliveries";
import { signaturesFor } from "../client";
import { deliveriesIn } from "./arrivals";
import { findSend } from "./find-send";
import { Sweeper } from "./sweep";

export const solanaDeliveries: Deliveries = {
  reader() {
    const sweeper = new Sweeper();
    return { sweep: (managed, cursor) => sweeper.sweep(managed, cursor), findSend };
  },
  deliveriesIn,
  // A scan may have found the inbox item by its account alone. The oldest transaction that names it made it.
  transactionsOf: async ({ connection }, { key }) =>
    (await signaturesFor(connection, key)).flatMap(({ signature, err }) => (err ? [] : signature)).slice(-1),
  subscription: ({ manager }) => ({
    method: "logsSubscribe",
    params: [{ mentions: [manager] }, { commitment: "confirmed" }],
  }),
  cost: { perSweep: 2, perBlock: 0, notifiesEachBlock: false },
};
