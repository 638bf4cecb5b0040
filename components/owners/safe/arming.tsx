"use client";

import { PenLine } from "lucide-react";
import { useState, type ReactNode } from "react";
import {
  AddressFact,
  AddressView,
  api,
  Button,
  counted,
  Disclosure,
  Fact,
  Facts,
  ProblemList,
  shorten,
  useAction,
} from "@/components/kit";
import { useWallets } from "@/components/wallet";
import { pauseRequest } from "@/lib/owners/safe/arming/request";
import type { PauseSignature } from "@/lib/owners/safe/arming/signatures";
import type { SafeArming } from "@/lib/owners/safe/arming/view";
import { safeHashes } from "@/lib/owners/safe/hashes";
import { MAY_FAIL_GAS, pausePayload } from "@/lib/owners/safe/pause";
import { namesVia } from "@/lib/owners/via";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Step, StepWallets } from "@/lib/transactions/walk";

function Transactions({ arming: { network, chain, chainId, pauses, tokens } }: { arming: SafeArming }): ReactNode {
  return (
    <Disclosure summary="What your wallet will show">
      <div className="space-y-3">
        {pauses.map(({ token, terms }) => {
          const payload = pausePayload(terms, chainId);
          const { domainHash, messageHash, safeTxHash } = safeHashes(payload);
          const { to, data, nonce, safeTxGas } = payload.transaction;
          const fields = { data, nonce, safeTxGas, "Domain hash": domainHash, "Message hash": messageHash, safeTxHash };
          return (
            <Facts key={safeTxHash} className="rounded-md border bg-canvas p-3">
              <Fact label="Does">
                <code>pause()</code> on the manager of {tokens.find((item) => item.token === token)?.name}
                {terms.via && `, through its ${namesVia(terms.via).join(" and ")}`}
              </Fact>
              <AddressFact label="to" network={network} chain={chain} address={to} />
              {Object.entries(fields).map(([label, value]) => (
                <Fact key={label} label={label}>
                  <code className="break-all">{`${value}`}</code>
                </Fact>
              ))}
            </Facts>
          );
        })}
      </div>
    </Disclosure>
  );
}

/** Signs each pause that the connected owner has not. What is signed is built here, and can only be a pause. */
export async function signPauses(
  wallets: StepWallets,
  arming: SafeArming,
  onStep?: (done: number) => void,
): Promise<void> {
  const { network, chain, chainId, safe, pauses } = arming;
  const address = await wallets.addressFor(chain);
  if (!safe.owners.includes(address)) {
    throw new UserError(`${shorten(address)} is not an owner of this Safe. Switch to an owner's account.`);
  }
  const signatures: PauseSignature[] = [];
  try {
    for (const { token, terms } of pauses.filter(({ signers }) => !signers.includes(address))) {
      onStep?.(signatures.length);
      const request = pauseRequest(terms, chainId, address);
      const check = (): string[] =>
        terms.safe === safe.address ? [] : [`The request is for ${terms.safe}, not for the Safe ${safe.address}.`];
      const signature = await wallets.sign({ network, chain, address, request, check });
      signatures.push({ token, nonce: terms.nonce, mayFail: terms.mayFail, signature });
    }
  } finally {
    // Those that were given before a refusal are kept.
    if (signatures.length > 0) await api("POST", "/api/emergency/arming/signatures", { chain, signatures });
  }
}

/** One step for all of a Safe's pauses, since a drill would find half of a set not ready. */
export function safeArmingSteps(arming: SafeArming, addresses: Address[]): Step[] {
  const { chain, safe, pauses } = arming;
  const needs = (address: Address): boolean =>
    safe.owners.includes(address) &&
    pauses.some(({ signers }) => signers.length < safe.threshold && !signers.includes(address));
  if (!addresses.some(needs)) return [];
  const id = `arm ${chain} ${safe.address}`;
  return [{ id, chain, label: `the pause on ${chain}`, secret: true, run: (wallets) => signPauses(wallets, arming) }];
}

/** Has a Safe's owners sign its armed pauses. */
export function SafeSigning({ arming }: { arming: SafeArming }): ReactNode {
  const { network, chain, safe, role, pauses } = arming;
  const wallets = useWallets();
  const { run, busy, problems } = useAction();
  const [done, setDone] = useState(0);
  const account = wallets.connected(chain);
  const signers = safe.owners.filter((owner) => pauses.every(({ signers }) => signers.includes(owner)));
  const toSign = pauses.filter(({ signers }) => !(account && signers.includes(account.address))).length;

  const safeLabel = role === "pauser" ? "Pauser Safe" : "Owner Safe";
  const nonces = pauses.map(({ terms }) => terms.nonce);
  return (
    <div className="space-y-3">
      <Facts>
        <AddressFact label={safeLabel} network={network} chain={chain} address={safe.address} />
        <Fact label={nonces.length > 1 ? "Nonces" : "Nonce"}>
          {nonces.length > 1 ? `${Math.min(...nonces)} to ${Math.max(...nonces)}` : nonces[0]}
          {role === "owner" && (
            <span className="text-muted"> · It holds up no proposal, and each one that executes uses a nonce.</span>
          )}
        </Fact>
        <Fact label={`Signed, ${signers.length} of ${safe.threshold}`}>
          <span className="flex flex-wrap gap-x-4">
            {signers.length === 0 && "Nobody yet"}
            {signers.map((signer) => (
              <AddressView key={signer} address={signer} />
            ))}
          </span>
        </Fact>
      </Facts>
      {pauses.length > 1 && (
        <p className="text-sm text-muted">
          These tokens share the Safe, so each is signed twice: once to be paused alone, and once to follow the others.
          A <code>safeTxGas</code> of {`${MAY_FAIL_GAS}`} lets the rest go on past one that is paused already.
        </p>
      )}
      <Transactions arming={arming} />
      <ProblemList problems={problems} />
      {toSign > 0 && signers.length < safe.owners.length && (
        <Button
          variant={signers.length < safe.threshold ? "primary" : "secondary"}
          icon={PenLine}
          busy={busy}
          onClick={() => run(() => signPauses(wallets, arming, setDone))}
        >
          {busy && toSign > 1
            ? `Signing ${done + 1} of ${toSign}`
            : signers.length >= safe.threshold
              ? "Add a spare signature"
              : `Sign ${toSign === 1 ? "the pause" : counted(toSign, "pause")}`}
        </Button>
      )}
    </div>
  );
}
