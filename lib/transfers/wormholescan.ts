import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { wormholeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import type { Publication } from "@/lib/ntt/transfers/transfer";
import { askService, unexpectedAnswer } from "./hosted";

const answer = z.object({ vaaBytes: z.base64().min(1) });

/** A signed VAA, or null while the guardians have not signed it. The caller checks that it is the one asked for. */
export async function fetchVaa(
  network: Network,
  { chain, emitter, sequence }: Publication & { chain: Chain },
): Promise<Hex | null> {
  const path = `/v1/signed_vaa/${wormholeChainId(chain)}/${emitter.slice(2)}/${sequence}`;
  const { status, json } = await askService("Wormholescan", { network, path });
  if (status === 404) return null;
  const { data } = answer.safeParse(json);
  if (status !== 200 || !data) throw unexpectedAnswer("Wormholescan", status);
  return `0x${Buffer.from(data.vaaBytes, "base64").toString("hex")}`;
}
