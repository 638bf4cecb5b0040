import type { Call } from "@/lib/ntt/call";

/** A call's raw fields, one on each line. */
export function callText(call: Call): string {
  if (call.platform === "evm") return `to     ${call.to}\nvalue  ${call.value}\ndata   ${call.data}`;
  const accounts = call.accounts.map(
    ({ address, signer, writable }) => `account  ${address}${signer ? " signer" : ""}${writable ? " writable" : ""}`,
  );
  return [`program  ${call.program}`, ...accounts, `data     ${call.data}`].join("\n");
}
