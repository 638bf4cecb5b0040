import { decodeFunctionData, parseAbi, zeroAddress } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";

const abi = /* @__PURE__ */ parseAbi([
  "function addOwnerWithThreshold(address owner, uint256 threshold)",
  "function removeOwner(address previous, address owner, uint256 threshold)",
  "function swapOwner(address previous, address oldOwner, address newOwner)",
  "function changeThreshold(uint256 threshold)",
  "function enableModule(address module)",
  "function disableModule(address previous, address module)",
  "function setGuard(address guard)",
  "function setModuleGuard(address guard)",
  "function setFallbackHandler(address handler)",
  "function changeMasterCopy(address implementation)",
]);

function signatures(threshold: bigint): string {
  return threshold === 1n ? "1 signature" : `${threshold} signatures`;
}

function setting(name: string, address: Hex, power: string): string {
  return address === zeroAddress ? `Removes the Safe's ${name}.` : `Makes ${address} the Safe's ${name}: ${power}.`;
}

function describe(data: Hex): string {
  const { functionName, args } = decodeFunctionData({ abi, data });
  switch (functionName) {
    case "addOwnerWithThreshold":
      return `Adds ${args[0]} as an owner of the Safe, which will then need ${signatures(args[1])}.`;
    case "removeOwner":
      return `Removes the owner ${args[1]} from the Safe, which will then need ${signatures(args[2])}.`;
    case "swapOwner":
      return `Replaces the Safe's owner ${args[1]} with ${args[2]}.`;
    case "changeThreshold":
      return `Changes the Safe's threshold to ${signatures(args[0])}.`;
    case "enableModule":
      return `Enables the module ${args[0]}, which can then act as the Safe with no signatures.`;
    case "disableModule":
      return `Disables the Safe's module ${args[1]}.`;
    case "setGuard":
      return setting("guard", args[0], "it can block any transaction, a pause too");
    case "setModuleGuard":
      return setting("module guard", args[0], "it can block any module's transaction");
    case "setFallbackHandler":
      return setting("fallback handler", args[0], "it can vouch for signatures in the Safe's name");
    case "changeMasterCopy":
      return `Replaces all of the Safe's code with the contract at ${args[0]}.`;
  }
}

/** Says in plain words how a call changes who controls the Safe. Null for any other call. */
export function describeSafeAdminCall(safe: Address, call: { to: Address; data: Hex }): string | null {
  if (call.to.toLowerCase() !== safe.toLowerCase()) return null;
  try {
    return describe(call.data.toLowerCase() as Hex);
  } catch {
    return null;
  }
}
