"use client";

import clsx from "clsx";
import { X } from "lucide-react";
import { useEffect, useId, useRef, type ReactNode } from "react";
import { Button } from "./button";

interface DialogProps {
  open: boolean;
  onClose: () => void;
  title: ReactNode;
  description?: ReactNode;
  footer?: ReactNode;
  wide?: boolean;
  children?: ReactNode;
}

/** A native modal, so the browser holds focus and handles Escape. Its content is mounted only while it is open. */
export function Dialog({ open, onClose, title, description, footer, wide = false, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    if (open) dialog.current?.showModal();
    else dialog.current?.close();
  }, [open]);

  return (
    <dialog
      ref={dialog}
      aria-labelledby={titleId}
      // React bubbles `close`, so a nested dialog would otherwise close this one too.
      onClose={(event) => event.target === event.currentTarget && open && onClose()}
      className={clsx(
        "m-auto w-[calc(100%-2rem)] rounded-xl border bg-surface text-left text-base font-normal whitespace-normal text-ink shadow-2xl backdrop:bg-black/50",
        wide ? "max-w-2xl" : "max-w-md",
      )}
    >
      {open && (
        <>
          <div className="space-y-4 p-5">
            <div className="pr-8">
              <h2 id={titleId} className="text-lg font-semibold wrap-anywhere">
                {title}
              </h2>
              {description && <div className="mt-1 text-sm text-muted">{description}</div>}
            </div>
            {children}
          </div>
          {footer && <div className="flex flex-wrap justify-end gap-2 border-t bg-canvas px-5 py-3">{footer}</div>}
          {/* Last in order, so that focus starts on the first field. */}
          <Button
            variant="ghost"
            size="sm"
            icon={X}
            aria-label="Close"
            onClick={onClose}
            className="absolute top-4 right-4"
          />
        </>
      )}
    </dialog>
  );
}
