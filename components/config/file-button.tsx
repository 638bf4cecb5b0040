"use client";

import { Upload } from "lucide-react";
import { useRef, type ChangeEvent, type ReactNode } from "react";
import { Button } from "@/components/kit";
import { decodeText, MAX_FILE_BYTES } from "@/lib/ntt/file";

interface FileButtonProps {
  label: string;
  /** Called with a function that reads the chosen file, and that may throw a `UserError`. */
  onFile(read: () => Promise<string>): void;
}

export function FileButton({ label, onFile }: FileButtonProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  function choose({ currentTarget }: ChangeEvent<HTMLInputElement>): void {
    const file = currentTarget.files?.[0];
    // Lets the same file be chosen again, once it has been corrected.
    currentTarget.value = "";
    if (file) onFile(async () => decodeText(new Uint8Array(await file.slice(0, MAX_FILE_BYTES + 1).arrayBuffer())));
  }
  return (
    <>
      <Button icon={Upload} onClick={() => input.current?.click()}>
        {label}
      </Button>
      <input ref={input} hidden type="file" onChange={choose} />
    </>
  );
}
