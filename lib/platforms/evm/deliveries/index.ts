import type { Deliveries } from "@/lib/platforms/deliveries";
import { deliveriesIn } from "./arrivals";
import { SendFinder } from "./find-send";
import { Sweeper } from "./sweep";

export const evmDeliveries: Deliveries = {
  reader() {
    const [sweeper, finder] = [new Sweeper(), new SendFinder()];
    return {
      sweep: (managed, cursor) => sweeper.sweep(managed, cursor),
      findSend: (managed, query) => finder.find(managed, query),
    };
  },
  deliveriesIn,
  transactionsOf: async (_managed, { received, redeemed, delivered }) =>
    [received, redeemed, delivered].flatMap((mark) => mark?.transaction ?? []).slice(0, 1),
  subscription: () => ({ method: "eth_subscribe", params: ["newHeads"] }),
  cost: { perSweep: 1, perBlock: 3, notifiesEachBlock: true },
};
