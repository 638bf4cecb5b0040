import { queueAlert } from "@/lib/alerts/queue";
import { defaultName } from "@/lib/audit/default-name";
import { listMembers } from "@/lib/auth/members";
import { withLock, type Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { Address } from "@/lib/ntt/address";
import { awaitedSigners, chainsWaitingFor } from "@/lib/proposals/status";
import { findProposals } from "@/lib/proposals/store";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { settings } from "@/lib/runtime/settings";
import { addressLabels } from "@/lib/tokens";
import { tokenNames } from "@/lib/tokens/config";

/** Everyone was told when the proposal was made, so with no signature yet it is their turn only after this. */
const QUIET_MS = 3_600_000;

/** A member with all their wallets, or an address that is no member's. */
interface Person {
  name: string;
  addresses: [Address, ...Address[]];
}

async function peopleOf(db: Db): Promise<(address: Address) => Person> {
  const [members, labels] = await Promise.all([listMembers(db), addressLabels(db)]);
  return (address) => {
    const member = members.find(({ wallets }) => wallets.some((wallet) => wallet.address === address));
    const [first = address, ...rest] = member?.wallets.map((wallet) => wallet.address) ?? [];
    return { name: labels[address] ?? member?.name ?? defaultName(address), addresses: [first, ...rest] };
  };
}

function turnsIn({ legs, createdAt }: Proposal, now: number): Address[] {
  const isDue = ({ progress }: Leg): boolean => progress.approvals.length > 0 || now - createdAt.getTime() >= QUIET_MS;
  return legs.filter(isDue).flatMap(awaitedSigners);
}

/** Tells the channels, once for each person and proposal, that a leg now waits for that person. */
export async function remindSigners(db: Db, now = Date.now()): Promise<void> {
  const channels = await db.alertChannel.findMany({ where: { causes: { has: "signature-wanted" } } });
  if (channels.length === 0) return;
  const waiting = await findProposals(db, { where: { open: true, legs: { some: { awaiting: { isEmpty: false } } } } });
  if (waiting.length === 0) return;
  const [personOf, names] = await Promise.all([peopleOf(db), tokenNames(db)]);

  for (const proposal of waiting) {
    const { id, token, title, legs } = proposal;
    const due = [
      ...new Map(
        turnsIn(proposal, now)
          .map(personOf)
          .map((it) => [it.addresses[0], it]),
      ).values(),
    ];
    if (due.length === 0) continue;
    await withLock(db, `reminders:${id}`, async (tx) => {
      const told = (await tx.reminder.findMany({ where: { proposalId: id } })).map(({ signer }) => signer);
      const people = due.filter(({ addresses }) => !addresses.some((address) => told.includes(address)));
      if (people.length === 0) return;
      const signers = people.flatMap(({ addresses }) => addresses);
      await tx.reminder.createMany({ data: signers.map((signer) => ({ proposalId: id, signer })) });
      const lines = people.map(({ name, addresses }) => `${name}: ${chainsWaitingFor(legs, addresses).join(", ")}`);
      await queueAlert(tx, channels, {
        ...{ key: `turn ${id} ${signers[0]}`, causes: ["signature-wanted"], token, proposal: id, lines },
        title: `Your turn to sign, ${people.map(({ name }) => name).join(", ")}: ${names[token]} proposal #${id}, "${title}"`,
        path: `/proposals/${id}`,
      });
    });
  }
}

export const reminderJob: Job = {
  name: "reminders",
  everySeconds: () => settings().pollSeconds,
  run: (db) => remindSigners(db),
};
