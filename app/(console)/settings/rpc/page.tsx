import { Cable } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireCaller } from "@/app/_lib/session";
import { AddressView } from "@/components/kit/address-view";
import { Badge } from "@/components/kit/badge";
import { Card } from "@/components/kit/card";
import { ChainMark } from "@/components/kit/chain-mark";
import { EmptyState } from "@/components/kit/empty-state";
import { Row, Rows } from "@/components/kit/rows";
import { TimeAgo } from "@/components/kit/time-ago";
import { EndpointDialog } from "@/components/settings/endpoint-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { getDb } from "@/lib/db";
import { knownChains, nativeChainId, platformOf } from "@/lib/ntt/chains";
import { listEndpoints } from "@/lib/tokens";

export const metadata: Metadata = { title: "RPC addresses" };

const governable = (["Mainnet", "Testnet", "Devnet"] as const).map((network) => ({
  network,
  chains: knownChains.filter((chain) => platformOf(chain) !== null && nativeChainId(network, chain) !== null).sort(),
}));

export default async function RpcPage(): Promise<ReactNode> {
  await requireCaller("admin");
  const endpoints = await listEndpoints(await getDb());
  // A chain that has addresses is changed from its own row, so that adding one never overwrites them unseen.
  const choices = governable.map(({ network, chains }) => ({
    network,
    chains: chains.filter((chain) => !endpoints.some((set) => set.network === network && set.chain === chain)),
  }));

  return (
    <Card
      flush
      title="RPC addresses"
      description="How the console reaches each chain. They hold API keys, so they can be replaced but never read back."
      actions={<EndpointDialog choices={choices} />}
    >
      {endpoints.length === 0 ? (
        <EmptyState icon={Cable} title="No RPC addresses yet">
          Without your own, the console relies on public nodes, which limit requests. Add two for each chain.
        </EmptyState>
      ) : (
        <Rows label="RPC addresses">
          {endpoints.map(({ network, chain, rpcCount, coreBridge, updatedAt }) => (
            <Row
              key={`${network}/${chain}`}
              actions={
                <>
                  <EndpointDialog existing={{ network, chain, coreBridge }} />
                  <RemoveButton
                    path={`/api/endpoints/${network}/${chain}`}
                    what={`the RPC addresses of ${chain} on ${network}`}
                  >
                    Reads and pauses on this chain will go through a public node, if there is one.
                  </RemoveButton>
                </>
              }
            >
              <span className="flex flex-wrap items-center gap-2">
                <ChainMark chain={chain} />
                <Badge>{network}</Badge>
              </span>
              <span>{rpcCount === 1 ? "1 address, no fallback" : `${rpcCount} addresses`}</span>
              <span className="text-muted">
                {coreBridge ? <AddressView address={coreBridge} label="Core" /> : "Wormhole’s own core"}
              </span>
              <span className="text-muted">
                Set <TimeAgo time={updatedAt} />
              </span>
            </Row>
          ))}
        </Rows>
      )}
    </Card>
  );
}
