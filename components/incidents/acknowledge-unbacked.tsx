import type { ReactNode } from "react";
import { Checkbox, KeptFields, Notice } from "@/components/kit";
import type { Problem } from "@/lib/ntt/problem";

export const ACKNOWLEDGE = "acknowledgeUnbacked";

/** What `AcknowledgeUnbacked` holds, as the API takes it. */
export const acknowledgementOf = (form: FormData): object => ({ [ACKNOWLEDGE]: form.get(ACKNOWLEDGE) ?? undefined });

/** Appears once the server has refused an unpause because unbacked transfers are held, and names them in its words. */
export function AcknowledgeUnbacked({ problems }: { problems: Problem[] }): ReactNode {
  const { message, confirm } = problems.find(({ path }) => path === ACKNOWLEDGE) ?? {};
  if (message === undefined) return null;
  return (
    <Notice tone="danger" role="alert" title="Unbacked transfers are still held" className="basis-full">
      <p className="mb-2 whitespace-pre-line">{message}</p>
      {/* No draft keeps the tick: it is given afresh each time. */}
      <KeptFields value={null}>
        <Checkbox
          key={confirm}
          name={ACKNOWLEDGE}
          value={confirm}
          label="I understand that these can be released"
          hint="The audit log records this, and the signers see it."
        />
      </KeptFields>
    </Notice>
  );
}
