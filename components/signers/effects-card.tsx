import Link from "next/link";
import type { ReactNode } from "react";
import { AddressView, Badge, Card, LinkButton, Notice, Row, Rows } from "@/components/kit";
import type { Leaver, SignerEffects } from "@/lib/rotation/effects";
import { EndAccess } from "./end-access";

function UnprovenKeys({ effects }: { effects: SignerEffects }): ReactNode {
  const unproven = effects.joiners.filter(({ proven }) => !proven);
  if (unproven.length === 0) return null;
  return (
    <Notice tone="warn" title={`${unproven.length > 1 ? "New keys have" : "A new key has"} not signed in yet`}>
      <p>A mistyped or lost key can never sign. Before you sign, ask the holder to sign in to this console with:</p>
      {unproven.map(({ address }) => (
        <p key={address}>
          <AddressView whole address={address} />
        </p>
      ))}
    </Notice>
  );
}

/** The warnings that belong above the Sign button. */
export function SignerWarnings({ effects }: { effects: SignerEffects }): ReactNode {
  return (
    <>
      {effects.senders.map((warning) => (
        <Notice key={warning} tone="warn" title="The emergency pause loses its sender key">
          <p className="wrap-anywhere">{warning}</p>
        </Notice>
      ))}
      <UnprovenKeys effects={effects} />
    </>
  );
}

function byPerson(leavers: Leaver[]): [Leaver, ...Leaver[]][] {
  const holderOf = ({ member, address }: Leaver): string => member?.id ?? address;
  return leavers.flatMap((leaver) => {
    const [first, ...rest] = leavers.filter((other) => holderOf(other) === holderOf(leaver));
    return first === leaver ? [[leaver, ...rest] as [Leaver, ...Leaver[]]] : [];
  });
}

interface EffectsCardProps {
  effects: SignerEffects;
  executed: boolean;
  isAdmin: boolean;
}

/** What is left to see to around a change of signers. */
export function SignerEffectsCard({ effects, executed, isAdmin }: EffectsCardProps): ReactNode {
  const { joiners, leavers, proposals, rearms, otherTokens } = effects;
  const rows = [
    ...joiners
      .filter(({ proven }) => proven)
      .map(({ address }) => (
        <Row key={address} actions={<Badge tone="ok">Has signed in</Badge>}>
          <span>
            The new key <AddressView address={address} /> has proved itself.
          </span>
        </Row>
      )),
    ...proposals.map(({ id, title, chains, loss }) => (
      <Row key={`${id} ${loss}`}>
        <span>
          On {chains.join(", ")},{" "}
          <Link href={`/proposals/${id}`} className="link">
            #{id} {title}
          </Link>{" "}
          {loss}.
        </span>
      </Row>
    )),
    rearms.length > 0 && (
      <Row
        key="kit"
        actions={
          executed && (
            <LinkButton size="sm" href="/emergency/arming">
              Get the kit
            </LinkButton>
          )
        }
      >
        <span>
          <span className="font-medium">Download the pause kit again{executed ? "" : " once this has executed"}.</span>{" "}
          An older one {executed ? "can" : "will"} no longer pause {rearms.join(", ")}.
        </span>
      </Row>
    ),
    ...byPerson(leavers).map((keys) => {
      const ended = keys.every(({ barred }) => barred);
      const elsewhere = [...new Set(keys.flatMap(({ stillSignsFor }) => stillSignsFor))];
      return (
        <Row key={keys[0].address}>
          <span>
            {keys[0].member?.name ?? <AddressView address={keys[0].address} />} {executed ? "has left" : "leaves"} these
            multisigs
            {ended
              ? ", and is barred from this console."
              : keys[0].member || elsewhere.length > 0
                ? ", and keeps access to this console."
                : "."}
            {elsewhere.length > 0 && ` They still sign for ${elsewhere.join(", ")}.`}
            {!ended && !isAdmin && " An admin can end their access."}
          </span>
          {!ended && isAdmin && (
            <span className="flex flex-wrap gap-2 md:justify-self-end">
              <EndAccess leavers={keys} />
            </span>
          )}
        </Row>
      );
    }),
    otherTokens.length > 0 && (
      <Row key="shared">
        <span>The same multisigs control {otherTokens.join(", ")}, whose signers change too.</span>
      </Row>
    ),
  ].filter(Boolean);
  if (rows.length === 0) return null;
  return (
    <Card flush title="Around this change of signers">
      <Rows label="Around this change of signers">{rows}</Rows>
    </Card>
  );
}
