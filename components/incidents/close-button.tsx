"use client";

import { CircleCheck } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api, Field, FormDialog, Notice, Textarea } from "@/components/kit";

interface CloseButtonProps {
  id: number;
  trips: number;
  isOpen: boolean;
  holdsUnbacked: boolean;
}

/** Once something is typed it outlasts the incident, so that a note is not lost when someone else closes it first. */
export function CloseButton({ id, trips, isOpen, holdsUnbacked }: CloseButtonProps): ReactNode {
  const [typing, setTyping] = useState(false);
  if (!isOpen && !typing) return null;

  async function close(form: FormData): Promise<void> {
    const text = form.get("text");
    await api("POST", `/api/incidents/${id}/${isOpen ? "close" : "notes"}`, isOpen ? { text, trips } : { text });
    setTyping(false);
  }

  return (
    <FormDialog
      trigger={{ icon: CircleCheck, children: isOpen ? "Close the incident" : "Your unsent note" }}
      title={`Close incident ${id}`}
      description={`It unpauses nothing.${trips > 0 ? " The all-clear goes out once no incident of this token with trips is open." : ""}`}
      submitLabel={isOpen ? "Close it" : "Add as a note"}
      fields={["text"]}
      submit={close}
    >
      {!isOpen && <Notice>Someone else has closed it meanwhile.</Notice>}
      {holdsUnbacked && (
        <Notice tone="warn">
          An unbacked transfer is still held. Its critical finding stands for as long as it is.
        </Notice>
      )}
      <div onInput={() => setTyping(true)}>
        <Field name="text" label="What happened, and why is it over?">
          <Textarea />
        </Field>
      </div>
    </FormDialog>
  );
}
