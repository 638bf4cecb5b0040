import type { z } from "zod";
import type { Alert } from "../alert";
import type { Failure } from "../post";

/** One field of a kind, as the settings page asks for it. */
export interface FormField {
  label: string;
  hint?: string;
  placeholder?: string;
  optional?: true;
  /** Set on a field that is no secret. The others are never shown again. */
  shown?: true;
}

export interface AlertMessage {
  alert: Alert;
  /** The same for every attempt at one delivery. */
  id: string;
  /** The same for an alert and its all-clear. */
  conditionId: string;
  /** When it happened. A retry can arrive a day later. */
  at: Date;
  /** The alert's page, where there is a console to link to. */
  link: string | null;
}

/** Where a channel's alerts go: its kind's fields, and the key that signs them, if any does. */
export type Target = { url: string; secret?: string } & Record<string, unknown>;

/** All that differs between kinds of channel. */
export interface ChannelKind<T extends Target = Target> {
  label: string;
  /** Set on a pager, which opens an incident for each alert that needs someone now, and takes no others. */
  pages?: true;
  schema: z.ZodType<T>;
  form: Record<string, FormField>;
  /** Makes the key that signs a new channel's alerts. */
  newSecret?(): string;
  /** Makes one attempt, and gives null once the receiver has taken the alert. */
  send(target: T, message: AlertMessage): Promise<Failure | null>;
}

export const WEBHOOK_FORM = { url: { label: "Webhook address", placeholder: "https://" } };
