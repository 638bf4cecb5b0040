import { useMemo } from "react";
import { useDraft } from "@/components/kit";
import { mayHoldKey, withTyped, type Decimals, type Typed } from "./draft";

export interface Version {
  number: number;
  text: string;
}

/** One member's unsaved edits of a token's config. */
export interface ConfigDraft {
  /** The version that they are edits of. */
  basedOn: Version;
  /** The earlier version that they started from, if any. */
  from?: number;
  /** The file, without what is `typed` in the form. */
  base: string;
  typed: Typed;
  note: string;
}

interface Options {
  token: string;
  latest: Version;
  earlier?: Version;
  decimals: Decimals;
}

interface ConfigDraftState {
  draft: ConfigDraft;
  isEdited: boolean;
  update(fields: (draft: ConfigDraft) => Partial<ConfigDraft>): void;
  /** With `sent`, only if nothing has been typed since. */
  discard(sent?: ConfigDraft): void;
}

const storable = (draft: ConfigDraft): ConfigDraft | undefined =>
  mayHoldKey([draft.base, ...Object.values(draft.typed)].join(" "), draft.basedOn.text) ? undefined : draft;

export function useConfigDraft({ token, latest, earlier, decimals }: Options): ConfigDraftState {
  const [kept, setKept] = useDraft<ConfigDraft>(`config ${token}`, { storable });
  const fresh = useMemo((): ConfigDraft => {
    const note = earlier ? `Back to version ${earlier.number}` : "";
    return { basedOn: latest, from: earlier?.number, base: (earlier ?? latest).text, typed: {}, note };
  }, [latest, earlier]);

  const hasEdits = ({ base, typed, note, basedOn }: ConfigDraft): boolean =>
    note !== "" || withTyped(base, typed, decimals) !== basedOn.text;
  /** A draft whose edits have all been taken back gives way to another version. */
  const current = (draft: ConfigDraft | undefined): ConfigDraft =>
    draft && (hasEdits(draft) || (draft.basedOn.number === latest.number && draft.from === fresh.from)) ? draft : fresh;

  const draft = current(kept);
  return {
    draft,
    isEdited: draft === kept && hasEdits(draft),
    update: (fields) => setKept((before) => ({ ...current(before), ...fields(current(before)) })),
    discard: (sent) => setKept((now) => (sent && now !== sent ? now : undefined)),
  };
}
