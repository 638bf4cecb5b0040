import type { Deliveries } from "@/lib/platforms/deliveries";
import { deliveriesIn } from "./arrivals";
import { findSend } from "./find-send";
import { Sweeper } from "./sweep";

export const solanaDeliveries: Deliveries = {
  reader() {
    const sweeper = new Sweeper();
    return { sweep: (managed, cursor) => sweeper.sweep(managed, cursor), findSend };
  },
  deliveriesIn,
  subscription: ({ manager }) => ({
    method: "logsSubscribe",
    params: [{ mentions: [manager] }, { commitment: "confirmed" }],
  }),
  cost: { perSweep: 2, perBlock: 0, notifiesEachBlock: false },
};
