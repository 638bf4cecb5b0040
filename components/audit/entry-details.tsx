"use client";

import { useState, type ReactNode } from "react";
import { AddressView, CodeBlock, Disclosure, Fact, Facts } from "@/components/kit";
import type { AuditEntry } from "@/lib/audit";

type EntryDetailsProps = Pick<AuditEntry, "seq" | "kind" | "actor" | "hash" | "previousHash" | "details">;

/** An entry's hashes and raw details. They are most of a long list's weight, so they are drawn only once opened. */
export function EntryDetails({ seq, kind, actor, hash, previousHash, details }: EntryDetailsProps): ReactNode {
  const [opened, setOpened] = useState(false);
  return (
    <Disclosure
      summary={<span className="text-xs tabular-nums">Entry {seq}</span>}
      className="sm:*:first:absolute sm:*:first:-top-0.5 sm:*:first:right-0"
      onOpen={() => setOpened(true)}
    >
      {opened && (
        <Facts className="rounded-md border p-3">
          <Fact label="Kind">
            <code>{kind}</code>
          </Fact>
          {actor.type === "member" && (
            <Fact label="Signed in with">
              <AddressView address={actor.address} label={null} whole />
            </Fact>
          )}
          <Fact label="Hash">
            <code>{hash}</code>
          </Fact>
          <Fact label="Previous hash">
            <code>{previousHash}</code>
          </Fact>
          {details !== null && (
            <Fact label="Details">
              <CodeBlock label={`details of entry ${seq}`} text={JSON.stringify(details, null, 2)} />
            </Fact>
          )}
        </Facts>
      )}
    </Disclosure>
  );
}
