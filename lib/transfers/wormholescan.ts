import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { wormholeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import type { Publication } from "@/lib/ntt/transfers/transfer";
import { askService, readAnswer } from "./hosted";

const signed = z.object({ vaaBytes: z.base64().min(1) });
/** gRPC's NOT_FOUND, which a guardian gives too. Any other 404 comes from a wrong address. */
const notFound = z.object({ code: z.literal(5) });

/** A signed VAA, or null while the guardians have not signed it. The caller checks that it is the one asked for. */
export async function fetchVaa(
  network: Network,
  { chain, emitter, sequence }: Publication & { chain: Chain },
): Promise<Hex | null> {
  const path = `/v1/signed_vaa/${wormholeChainId(chain)}/${emitter.slice(2)}/${sequence}`;
  const answer = await askService("Wormholescan", { network, path });
  if (answer.status === 404 && notFound.safeParse(answer.json).success) return null;
  const { vaaBytes } = readAnswer("Wormholescan", answer, signed);
  return `0x${Buffer.from(vaaBytes, "base64").toString("hex")}`;
}
