import type { ReactNode } from "react";
import { Button, CodeBlock, Dialog } from "@/components/kit";

interface SecretDialogProps {
  /** What it is: "API token". */
  label: string;
  /** Null while the dialog is closed. */
  secret: string | null;
  /** What to do once it is lost. */
  ifLost: string;
  onClose(): void;
  /** How to use it. */
  children: ReactNode;
}

/** Shows a new secret, the one time that it can be. */
export function SecretDialog({ label, secret, ifLost, onClose, children }: SecretDialogProps): ReactNode {
  return (
    <Dialog
      open={secret !== null}
      onClose={onClose}
      title={`Copy your ${label}`}
      description={`It is shown this once. If you lose it, ${ifLost}.`}
      footer={
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      }
    >
      <CodeBlock label={label} text={secret ?? ""} />
      <p className="text-sm text-muted">{children}</p>
    </Dialog>
  );
}
