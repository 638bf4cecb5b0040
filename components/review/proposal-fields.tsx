import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api, Checkbox, Field, Input, Select, Textarea } from "@/components/kit";
import { ACKNOWLEDGE, AcknowledgeUnbacked, acknowledgementOf } from "@/components/incidents/acknowledge-unbacked";
import type { Problem } from "@/lib/ntt/problem";

const DAY_MS = 86_400_000;

/** What `ProposalFields` holds, as the API takes it. */
export function proposalDetailsOf(form: FormData): { title: unknown; reason: unknown; expiresAt?: string } {
  const days = Number(form.get("expiresAt"));
  const expiresAt = days > 0 ? new Date(Date.now() + days * DAY_MS).toISOString() : undefined;
  return { title: form.get("title"), reason: form.get("reason"), expiresAt, ...acknowledgementOf(form) };
}

/** Returns a function that has the API create a proposal, and then opens its page. */
export function usePropose(): (path: string, body: object) => Promise<void> {
  const router = useRouter();
  return async (path, body) => {
    const { proposal } = await api<{ proposal: { id: number } }>("POST", path, body);
    router.push(`/proposals/${proposal.id}`);
  };
}

export const PROPOSAL_FIELDS = ["title", "reason", "expiresAt", ACKNOWLEDGE];

interface ProposalFieldsProps {
  title?: string;
  reason?: string;
  problems: Problem[];
}

/** The title, reason and expiry that every proposal has. */
export function ProposalFields({ title, reason, problems }: ProposalFieldsProps): ReactNode {
  const errorOf = (field: string): string | undefined => problems.find(({ path }) => path === field)?.message;
  return (
    <div className="flex flex-wrap gap-3">
      <Field label="Title" error={errorOf("title")} className="grow-999 basis-64">
        <Input name="title" defaultValue={title} maxLength={120} />
      </Field>
      <Field label="Expires" error={errorOf("expiresAt")} className="grow basis-36">
        <Select name="expiresAt" defaultValue="0">
          <option value="0">Never</option>
          {[1, 3, 7, 30].map((days) => (
            <option key={days} value={days}>
              In {days} {days === 1 ? "day" : "days"}
            </option>
          ))}
        </Select>
      </Field>
      <Field label="Reason" hint="Signers read this first." error={errorOf("reason")} className="basis-full">
        <Textarea name="reason" rows={2} defaultValue={reason} />
      </Field>
      <AcknowledgeUnbacked problems={problems} />
    </div>
  );
}

/** The chains that a proposal covers, all ticked at first. The form holds them as `chain`. */
export function ChainCheckboxes({ chains }: { chains: string[] }): ReactNode {
  return (
    <fieldset className="flex flex-wrap gap-x-5">
      <legend className="mb-1 text-sm font-medium">Chains</legend>
      {chains.map((chain) => (
        <Checkbox key={chain} name="chain" value={chain} label={chain} defaultChecked />
      ))}
    </fieldset>
  );
}
