"use client";

import clsx from "clsx";
import { ChevronDown, CircleAlert } from "lucide-react";
import { createContext, use, useId, type ChangeEvent, type ComponentProps, type ReactNode } from "react";
import { KeptFields, mayBeSecret } from "./form-draft";
import { useHydrated } from "./use-hydrated";

/** Gives each named `Field` of a form its error. */
export const FieldErrors = createContext<(name: string) => string | undefined>(() => undefined);

const Wiring = createContext<{ id?: string; name?: string; "aria-describedby"?: string; "aria-invalid"?: boolean }>({});

interface FieldProps {
  /** Names the control inside, and picks its error from `FieldErrors`. */
  name?: string;
  label: ReactNode;
  /** Keeps the label for screen readers alone, as in a table cell. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: ReactNode;
  className?: string;
  children: ReactNode;
}

/** Ties a label, a hint and an error to the one `Input`, `Textarea` or `Select` inside it. */
export function Field({ name, label, hideLabel, hint, error: given, className, children }: FieldProps): ReactNode {
  const id = useId();
  const error = name ? use(FieldErrors)(name) : given;
  const describedBy = clsx(error && `${id}-error`, hint && `${id}-hint`) || undefined;
  return (
    <div className={clsx("relative flex min-w-0 flex-col gap-1", className)}>
      <label htmlFor={id} className={hideLabel ? "sr-only" : "text-sm font-medium"}>
        {label}
      </label>
      <Wiring value={{ id, name, "aria-describedby": describedBy, "aria-invalid": error ? true : undefined }}>
        {children}
      </Wiring>
      {error && (
        <p id={`${id}-error`} role="alert" className="flex gap-1 text-xs wrap-anywhere text-danger">
          <CircleAlert aria-hidden className="mt-px size-3.5 shrink-0" />
          <span>{error}</span>
        </p>
      )}
      {hint && (
        <p id={`${id}-hint`} className="text-xs text-muted">
          {hint}
        </p>
      )}
    </div>
  );
}

// Phones zoom in on a control whose text is under 16px.
const control = clsx(
  "w-full min-w-0 rounded-md border border-line-strong bg-surface px-2.5 text-sm text-ink shadow-xs",
  "placeholder:text-muted/80 focus-visible:-outline-offset-1 disabled:bg-sunken disabled:text-muted",
  "aria-invalid:border-danger pointer-coarse:text-lg",
);
const oneLine = "h-8 pointer-coarse:h-10";

/** For addresses, amounts and code: a fixed-width font, and no autocorrection. */
type Mono = { mono?: boolean };
const verbatim = { spellCheck: false, autoCapitalize: "off", autoCorrect: "off", autoComplete: "off" };

type TextControl = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

interface TextProps<E> extends Pick<ComponentProps<"input">, "name" | "type" | "value" | "defaultValue" | "readOnly"> {
  onChange?(event: ChangeEvent<E>): void;
}

/** The props that tie a control to its form's draft, if there is one. A password is never kept. */
function useKept<E extends TextControl>(props: TextProps<E>, mono = false): TextProps<E> {
  const [draft, wiring] = [use(KeptFields), use(Wiring)];
  const { name = wiring.name, defaultValue = "" } = props;
  if (!draft || !name || props.value !== undefined || props.readOnly || props.type === "password") return {};
  return {
    defaultValue: undefined,
    value: `${draft.entries[name]?.value ?? defaultValue}`,
    onChange(event) {
      const { value } = event.target;
      draft.set(name, { value, secret: mono && mayBeSecret(value) });
      props.onChange?.(event);
    },
  };
}

function useKeptTick(props: ComponentProps<"input">): ComponentProps<"input"> {
  const draft = use(KeptFields);
  if (!draft || !props.name || props.checked !== undefined || props.type === "radio") return {};
  const name = `${props.name}=${props.value ?? ""}`;
  return {
    defaultChecked: undefined,
    checked: Boolean(draft.entries[name]?.value ?? props.defaultChecked),
    onChange(event) {
      draft.set(name, { value: event.target.checked });
      props.onChange?.(event);
    },
  };
}

export function Input({ mono, className, ...rest }: ComponentProps<"input"> & Mono): ReactNode {
  return (
    <input
      readOnly={!useHydrated()}
      {...use(Wiring)}
      {...(mono && verbatim)}
      className={clsx(control, oneLine, mono && "font-mono", className)}
      {...rest}
      {...useKept<HTMLInputElement>(rest, mono)}
    />
  );
}

export function Textarea({ mono, className, ...rest }: ComponentProps<"textarea"> & Mono): ReactNode {
  return (
    <textarea
      rows={3}
      readOnly={!useHydrated()}
      {...use(Wiring)}
      {...(mono && verbatim)}
      className={clsx(control, "py-1.5", mono && "font-mono", className)}
      {...rest}
      {...useKept<HTMLTextAreaElement>(rest, mono)}
    />
  );
}

export function Select({ className, disabled, ...rest }: ComponentProps<"select">): ReactNode {
  const hydrated = useHydrated();
  return (
    <span className={clsx("relative block min-w-0", className)}>
      <select
        disabled={disabled || !hydrated}
        {...use(Wiring)}
        className={clsx(control, oneLine, "appearance-none truncate pr-7")}
        {...rest}
        {...useKept<HTMLSelectElement>(rest)}
      />
      <ChevronDown
        aria-hidden
        className="pointer-events-none absolute top-1/2 right-2 size-3.5 -translate-y-1/2 text-muted"
      />
    </span>
  );
}

type CheckboxProps = ComponentProps<"input"> & { label: ReactNode; hint?: ReactNode };

/** Carries its own label, so it needs no `Field`. `type="radio"` works too. */
export function Checkbox({ label, hint, className, disabled, ...rest }: CheckboxProps): ReactNode {
  const hydrated = useHydrated();
  const id = useId();
  return (
    <div className={clsx("flex gap-2.5 py-0.5", className)}>
      <input
        id={id}
        type="checkbox"
        disabled={disabled || !hydrated}
        aria-describedby={hint ? `${id}-hint` : undefined}
        className="mt-0.5 size-4 shrink-0 accent-accent-solid"
        {...rest}
        {...useKeptTick(rest)}
      />
      <div className="min-w-0">
        <label htmlFor={id} className="block text-sm font-medium">
          {label}
        </label>
        {hint && (
          <p id={`${id}-hint`} className="text-xs text-muted">
            {hint}
          </p>
        )}
      </div>
    </div>
  );
}
