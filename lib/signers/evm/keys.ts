import { privateKeyToAddress } from "viem/accounts";
import { createSiweMessage } from "viem/siwe";
import { encodeFunctionData, hashMessage, parseAbi, verifyMessage } from "viem/utils";
import type { Hex } from "@/lib/ntt/address";
import { isVerdict } from "@/lib/rpc/connection";
import type { Keys } from "../signer";

/** ERC-1271. */
const abi = parseAbi(["function isValidSignature(bytes32 hash, bytes signature) view returns (bytes4)"]);

/** Compare all 32 bytes: the magic value is also the selector, so a contract that echoes its input starts with it. */
const VALID = "0x1626ba7e".padEnd(66, "0");

/** How the code of an EIP-7702 key begins. */
const DELEGATION = "0xef0100";

export const evmKeys: Keys = {
  form: "64 hex digits",

  parse(text) {
    const secret: Hex = `0x${text.replace(/^0x/i, "")}`;
    return { address: privateKeyToAddress(secret), secret };
  },

  // viem refuses host names without a dot, and IPv6 addresses, both of which EIP-4361 allows.
  signInMessage: ({ domain, address, ...fields }) =>
    createSiweMessage({ ...fields, domain: "localhost", address: address as Hex }).replace("localhost", domain),

  signedByKey: ({ address, message, signature }) => verifyMessage({ address: address as Hex, message, signature }),

  signedByContract({ rpc }, { address, message, signature }) {
    const data = encodeFunctionData({ abi, args: [hashMessage(message), signature] });
    return rpc.request<Hex>("eth_call", [{ to: address, data }, "latest"]).then(
      (result) => result.startsWith(VALID),
      (error: unknown) => (isVerdict(error) ? false : Promise.reject(error)),
    );
  },

  async isContract({ rpc }, address) {
    const code = await rpc.request<Hex>("eth_getCode", [address, "latest"]);
    return code !== "0x" && !code.startsWith(DELEGATION);
  },
};
