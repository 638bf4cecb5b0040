import { platformOf } from "@/lib/ntt/chains";
import { movedBy, type SignerChange } from "@/lib/ntt/changes/signers";
import { isKey, senderVariable, type Senders } from "@/lib/platforms/pause/senders";

/** A sentence for each way in which these changes keep the pause's sender keys from sending it. */
export function senderWarnings(senders: Senders, changes: SignerChange[]): string[] {
  const warnings = changes.flatMap((change) => {
    const platform = platformOf(change.chain);
    const sender = platform && senders[platform];
    if (!platform || !sender || !isKey(sender)) return [];
    const { joins, leaves } = movedBy(change);
    const name = `${sender.address} is the key that sends the emergency pause.`;
    const variable = senderVariable(platform);
    if (joins === sender.address) {
      const onlyExecutes = "permissions" in change && change.permissions?.join() === "execute";
      return onlyExecutes
        ? []
        : `${name} The server holds it, so it must not be a signer, and the pause will refuse it. Choose another key.`;
    }
    if (leaves !== sender.address) return [];
    const next = joins ? `the key of ${joins}` : "another member's key that has Execute alone";
    return `${name} Once it has left, a pause on ${change.chain} needs a member's wallet, and the tripwire cannot send one, until ${variable} is ${next} and the console is restarted.`;
  });
  return [...new Set(warnings)];
}
