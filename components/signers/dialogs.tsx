"use client";

import { useState, type ReactNode } from "react";
import { ActionDialog } from "@/components/actions/action-dialog";
import { Checkbox, Field, Input, Select, shorten } from "@/components/kit";
import { textOf } from "@/components/settings/form";
import type { Address } from "@/lib/ntt/address";
import { signerIn } from "@/lib/owners/roster";
import type { SignerTable } from "@/lib/rotation/table";
import { personName } from "./names";

interface DialogProps {
  token: string;
  table: SignerTable;
}

interface Key {
  address: Address;
  holder: string;
  /** The kind of multisig that it signs for: "Safe". */
  kind: string;
}

function keysIn({ multisigs, people }: SignerTable): Key[] {
  return people.flatMap((person) =>
    person.keys.flatMap(({ address }) => {
      const kind = multisigs.find((multisig) => signerIn(multisig, address))?.name;
      return kind ? [{ address, kind, holder: personName(person) }] : [];
    }),
  );
}

const kindsIn = ({ multisigs }: SignerTable): string[] => [...new Set(multisigs.map(({ name }) => name))];
const keyLabel = ({ address, holder }: Key): string =>
  holder === shorten(address) ? holder : `${holder}, ${shorten(address)}`;

function thresholdOf(form: FormData): number | undefined {
  const text = textOf(form, "threshold");
  return text === "" ? undefined : Number(text);
}

function ThresholdField({ required = false }: { required?: boolean }): ReactNode {
  const hint = `${required ? "For" : "Leave it empty to keep each as it is. A number is set on"} every multisig that holds a role, pausers included.`;
  return (
    <Field name="threshold" label="Signatures needed" hint={hint}>
      <Input type="number" min={1} step={1} required={required} className="max-w-32" />
    </Field>
  );
}

/** A person has a key for each kind of multisig, so choosing one of theirs chooses the others too. */
function ReplaceDialog({ token, table }: DialogProps): ReactNode {
  const keys = keysIn(table);
  const [chosen, setChosen] = useState<Record<string, Address>>({});
  const kinds = kindsIn(table);
  const picked = kinds.filter((kind) => chosen[kind]);
  function choose(kind: string, address: Address): void {
    const holder = keys.find((key) => key.address === address)?.holder;
    const isFirst = picked.every((other) => other === kind);
    const wasOnePerson =
      new Set(picked.map((other) => keys.find((key) => key.address === chosen[other])?.holder)).size === 1;
    const theirs = keys.filter((key) => key.holder === holder).map((key) => [key.kind, key.address]);
    setChosen({ ...chosen, ...((isFirst || wasOnePerson) && Object.fromEntries(theirs)), [kind]: address });
  }
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Replace a signer", variant: "primary" }}
      title="Replace a signer"
      description="The new key takes the old one's place in every multisig where that signs."
      fields={/^replace\.\d+\./}
      action={(form) => ({
        type: "signers",
        replace: picked.map((kind) => ({ from: chosen[kind] ?? "", to: textOf(form, `to ${kind}`) })),
      })}
    >
      {kinds.map((kind) => {
        const at = `replace.${picked.indexOf(kind)}`;
        return (
          <div key={kind} className="grid gap-3 md:grid-cols-[16rem_minmax(0,1fr)]">
            <Field name={`${at}.from`} label={`Leaves each ${kind}`}>
              <Select value={chosen[kind] ?? ""} onChange={(event) => choose(kind, event.target.value)}>
                <option value="">Nobody</option>
                {keys
                  .filter((key) => key.kind === kind)
                  .map((key) => (
                    <option key={key.address} value={key.address}>
                      {keyLabel(key)}
                    </option>
                  ))}
              </Select>
            </Field>
            <Field name={`${at}.to`} label={`Joins each ${kind}`}>
              <Input mono name={`to ${kind}`} required={Boolean(chosen[kind])} disabled={!chosen[kind]} />
            </Field>
          </div>
        );
      })}
    </ActionDialog>
  );
}

function AddDialog({ token, table }: DialogProps): ReactNode {
  const kinds = kindsIn(table);
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Add", "aria-label": "Add a signer" }}
      title="Add a signer"
      description="Each key joins every multisig of its kind that holds a role, and that lacks it. On Squads it may initiate, vote and execute."
      fields={/^threshold$/}
      action={(form) => ({
        type: "signers",
        add: kinds.map((kind) => textOf(form, `add ${kind}`)).filter(Boolean),
        threshold: thresholdOf(form),
      })}
    >
      {kinds.map((kind) => (
        <Field key={kind} name={`add ${kind}`} label={`Joins each ${kind}`}>
          <Input mono />
        </Field>
      ))}
      <ThresholdField />
    </ActionDialog>
  );
}

function RemoveDialog({ token, table }: DialogProps): ReactNode {
  return (
    <ActionDialog
      token={token}
      trigger={{ children: "Remove", "aria-label": "Remove a signer" }}
      title="Remove a signer"
      description="Each key that you tick leaves every multisig where it signs."
      fields={/^threshold$/}
      action={(form) => ({ type: "signers", remove: form.getAll("remove").map(String), threshold: thresholdOf(form) })}
    >
      <div role="group" aria-label="Keys">
        {keysIn(table).map((key) => (
          <Checkbox key={key.address} name="remove" value={key.address} label={`${keyLabel(key)} (${key.kind})`} />
        ))}
      </div>
      <ThresholdField />
    </ActionDialog>
  );
}

export function SignerDialogs(props: DialogProps): ReactNode {
  return (
    <>
      <ReplaceDialog {...props} />
      <AddDialog {...props} />
      <RemoveDialog {...props} />
      <ActionDialog
        token={props.token}
        trigger={{ children: "Set the threshold" }}
        title="Set the threshold"
        fields={/^threshold$/}
        action={(form) => ({ type: "signers", threshold: thresholdOf(form) })}
      >
        <ThresholdField required />
      </ActionDialog>
    </>
  );
}
