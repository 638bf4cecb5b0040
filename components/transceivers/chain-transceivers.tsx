import type { ReactNode } from "react";
import { AddressView, Badge, Card, ChainMark, Row, Rows } from "@/components/kit";
import type { PeerChain } from "@/lib/ntt/chains";
import { senderFor } from "@/lib/ntt/checks/attestations";
import { openPeers } from "@/lib/ntt/closed";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { stateOf, type ChainState, type Readings, type Transceiver } from "@/lib/ntt/state";
import { isOld, knownTransceiver, listedTransceivers, namedTransceivers, TYPE_NAMES } from "@/lib/ntt/transceivers";

interface ChainProps {
  state: ChainState;
  desired: DesiredChain;
  readings: Readings;
}

function PeerBadge({ state, readings, own, peer }: ChainProps & { own: Transceiver; peer: PeerChain }): ReactNode {
  const remote = stateOf(readings, peer);
  if (own.peers[peer] === undefined) return <Badge tone="warn">{peer}: no peer</Badge>;
  if (remote === null) return <Badge>{peer}: not checked</Badge>;
  if (senderFor(remote, state, own)) return <Badge tone="ok">{peer}</Badge>;
  return <Badge tone="warn">{peer}: its peer does not send</Badge>;
}

/** One chain's transceivers, each with the chains whose transfers it can attest. */
export function ChainTransceivers(props: ChainProps): ReactNode {
  const { state, desired } = props;
  const { network, chain, threshold, transceivers, unregistered = [] } = state;
  const listed = listedTransceivers(state, desired);
  const unread = namedTransceivers(desired).filter((address) => knownTransceiver(state, address) === null);
  const wanted = desired.threshold !== undefined && desired.threshold !== threshold;
  return (
    <Card
      flush
      title={<ChainMark chain={chain} />}
      actions={
        <span className="text-sm text-muted">
          Needs {threshold} of {transceivers.length}
          {wanted && `, and the config asks for ${desired.threshold}`}
        </span>
      }
    >
      <Rows label={`Transceivers on ${chain}`}>
        {transceivers.map((own) => (
          <Row key={own.address}>
            <span className="flex flex-wrap items-center gap-2">
              <AddressView {...{ network, chain }} address={own.address} label={TYPE_NAMES[own.type]} />
              {!listed.includes(own) &&
                (isOld(own, desired) ? <Badge>To be removed</Badge> : <Badge tone="danger">Not in the config</Badge>)}
            </span>
            <span className="flex flex-wrap gap-1.5">
              {own.type === "other" ? (
                <Badge tone="warn">Its peers cannot be read</Badge>
              ) : (
                openPeers(state).map((peer) => <PeerBadge key={peer} {...props} own={own} peer={peer} />)
              )}
            </span>
          </Row>
        ))}
        {[...unregistered.map(({ address }) => address), ...unread].map((address) => (
          <Row key={address}>
            <AddressView {...{ network, chain, address }} label={unread.includes(address) ? "New" : "Axelar"} />
            <Badge>Not registered yet</Badge>
          </Row>
        ))}
      </Rows>
    </Card>
  );
}
