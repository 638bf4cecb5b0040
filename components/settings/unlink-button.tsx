import type { ReactNode } from "react";
import { shorten } from "@/components/kit";
import { RemoveButton } from "./remove-button";

/** `member` is the API path of the wallet's member. */
export function UnlinkButton({ member, address }: { member: string; address: string }): ReactNode {
  return (
    <RemoveButton path={`${member}/wallets/${address}`} verb="Unlink" what={shorten(address)}>
      Its sessions end. If it signs for a managed multisig, it can still sign in as a new viewer: an admin should bar a
      lost or stolen wallet instead.
    </RemoveButton>
  );
}
