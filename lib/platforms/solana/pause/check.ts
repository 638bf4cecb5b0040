import type { WalletRequest } from "@/lib/owners/payload";
import type { Pausable } from "@/lib/platforms/pause/pauser";
import { discriminator, toHex } from "../bytes";
import { setPaused } from "../calls";
import { SQUADS_PROGRAM } from "../squads-accounts";
import { openRequest } from "../tx/open";

export function onlyPauses(request: WalletRequest, managers: Pausable[]): boolean {
  const { from, cosigners, calls } = openRequest(request);
  const [call] = calls;
  if (call === undefined || calls.length > 1 || cosigners.length > 0) return false;
  return managers.some(({ manager, pausers }) => {
    const { data, accounts } = setPaused({ manager, sender: from }, true);
    if (call.program !== SQUADS_PROGRAM) return call.program === manager && call.data === data;
    if (!pausers.some(({ multisig }) => multisig === call.accounts[0]?.address)) return false;
    // The instruction is in the multisig's account. Its accounts show here: the vault, the config and the manager.
    const reached = call.accounts.slice(4).map(({ address }) => address);
    const expected = [manager, accounts[1]?.address ?? ""];
    const executes = call.data === toHex(discriminator("global", "vault_transaction_execute"));
    return executes && reached.length === 3 && expected.every((address) => reached.includes(address));
  });
}
