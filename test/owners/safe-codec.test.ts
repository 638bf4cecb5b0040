import { createRequire } from "node:module";
import {
  buildSignatureBytes,
  calculateSafeTransactionHash,
  encodeMultiSendData,
  EthSafeSignature,
} from "@safe-global/protocol-kit";
import fc from "fast-check";
import { bytesToHex, concat, decodeFunctionData, getAddress, pad, zeroAddress } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { describe, expect, it } from "vitest";
import type { SafePayload, SafeTransaction } from "@/lib/owners/payload";
import { describeSafeAdminCall } from "@/lib/owners/safe/describe-admin";
import { safeCodec } from "@/lib/owners/safe/codec";
import { safeHashes, safeTypedData, safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { encodeBatch, fullMultiSend, multiSendCallOnly } from "@/lib/owners/safe/multi-send";
import { execCall, packSignatures } from "@/lib/owners/safe/exec-call";
import { verifySafeSignature } from "@/lib/owners/safe/signatures";
import { isSafeRejection, withNonce } from "@/lib/owners/safe/transaction";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { safeBatch } from "./safe-batch";
import { safeRejection } from "./safe-rejection";

const safe = getAddress(pad("0x5afe", { size: 20 }));
const other = deployer.evm.address;
const owners = multisigSigners.map(({ evm }) => evm.address);
const call: EvmCall = { platform: "evm", to: other, value: 3n, data: "0x8456cb59" };
const build = (calls: EvmCall[], version = "1.4.1") =>
  safeBatch({ controller: { address: safe, version, nonce: 4 }, chainId: 1, calls });
const batch = build([call, call]);
const altered = (fields: Partial<SafeTransaction>): SafePayload => ({
  ...batch,
  transaction: { ...batch.transaction, ...fields },
});

const anyCalls = fc.array(
  fc.record({
    platform: fc.constant("evm" as const),
    to: fc.uint8Array({ minLength: 20, maxLength: 20, min: 1 }).map((bytes) => getAddress(bytesToHex(bytes))),
    value: fc.bigInt({ min: 0n, max: 2n ** 256n - 1n }),
    data: fc.uint8Array({ maxLength: 70 }).map((bytes) => bytesToHex(bytes)),
  }),
  { minLength: 1, maxLength: 5 },
);

describe("against Safe's own packages", () => {
  it("batches as protocol-kit does, and opens to the same calls", () => {
    fc.assert(
      fc.property(anyCalls, (calls) => {
        const payload = build(calls);
        expect(safeCodec.open(payload)).toEqual({ calls, hazards: [] });
        if (calls.length === 1) return;
        const { args } = decodeFunctionData({
          abi: safeArtifact("1.4.1", "multiSendCallOnly").abi,
          data: payload.transaction.data,
        });
        expect(args).toEqual([
          encodeMultiSendData(calls.map((c) => ({ ...c, value: `${c.value}`, operation: 0 }))).toLowerCase(),
        ]);
      }),
    );
  });

  it.each(["1.0.0", "1.1.1", "1.2.0", "1.3.0", "1.3.0+L2", "1.4.1", "1.5.0"])(
    "hashes as protocol-kit does on %s",
    (version) => {
      const payload = build([call], version);
      const fields = { ...payload.transaction, value: "3", safeTxGas: "0", baseGas: "0", gasPrice: "0" };
      expect(safeHashes(payload).safeTxHash).toBe(calculateSafeTransactionHash(safe, fields, version, 1n));
    },
  );

  it("orders signatures as protocol-kit does", () => {
    const signatures = [other, ...owners].map((signer) => ({
      signer,
      data: pad(signer.toLowerCase() as Hex, { size: 65 }),
    }));
    expect(packSignatures(signatures)).toBe(
      buildSignatureBytes(signatures.map(({ signer, data }) => new EthSafeSignature(signer, data))),
    );
  });

  it("knows every MultiSend in safe-deployments, but zkSync's", () => {
    const deployments = createRequire(createRequire(import.meta.url).resolve("@safe-global/protocol-kit"))(
      "@safe-global/safe-deployments",
    );
    const published = (get: any) =>
      ["1.3.0", "1.4.1", "1.5.0"].flatMap((version) =>
        Object.entries<any>(get({ version }).deployments).flatMap(([type, { address }]) =>
          type === "zksync" ? [] : { version, address },
        ),
      );
    expect(new Set(multiSendCallOnly)).toEqual(new Set(published(deployments.getMultiSendCallOnlyDeployments)));
    expect(fullMultiSend).toEqual(published(deployments.getMultiSendDeployments).map(({ address }) => address));
  });
});

describe("opening", () => {
  const { data } = batch.transaction;
  it.each<[string, Partial<SafeTransaction>]>([
    ["not Safe's MultiSendCallOnly", { to: other }],
    ["not Safe's MultiSendCallOnly", { to: fullMultiSend[0] }],
    [
      "Call 2 in the batch is a delegatecall",
      {
        data: encodeBatch([
          { operation: 0, call },
          { operation: 1, call },
        ]),
      },
    ],
    ["zero address", { data: encodeBatch([{ operation: 0, call: { ...call, to: zeroAddress } }]) }],
    ["standard way", { data: concat([data, "0x00"]) }],
    ["standard way", { data: data.replace("048456cb59", "ff8456cb59") as Hex }],
    ["standard way", { data: `${data.slice(0, -2)}01` as Hex }],
    ["has a value", { value: 1n }],
    ["safeTxGas", { safeTxGas: 1n }],
    ["baseGas", { baseGas: 1n }],
    ["gasPrice", { gasPrice: 1n }],
    ["gasToken", { gasToken: other }],
    ["refundReceiver", { refundReceiver: other }],
    ["malformed", { data: "0x123" }],
    ["malformed", { to: "0x12" }],
    ["malformed", { value: -1n }],
  ])("flags %s (%#)", (hazard, fields) => {
    expect(safeCodec.open(altered(fields)).hazards).toEqual([expect.stringContaining(hazard)]);
  });

  it("does not read a plain call to MultiSendCallOnly as the Safe's own calls", () => {
    expect(safeCodec.open(altered({ operation: 0 })).calls).toEqual([
      { platform: "evm", to: batch.transaction.to, value: 0n, data },
    ]);
  });

  it("gives a rejection no calls, but still flags its refund", () => {
    const rejection = safeRejection(batch);
    expect([isSafeRejection(rejection), isSafeRejection(batch), rejection.transaction.nonce]).toEqual([true, false, 4]);
    expect(safeCodec.open(rejection)).toEqual({ calls: [], hazards: [] });
    expect(safeCodec.open(altered({ ...rejection.transaction, gasPrice: 1n })).hazards).toHaveLength(1);
  });
});

describe("checking a wallet request", () => {
  const signing = { type: "evm-sign", chainId: 1, from: other, typedData: safeTypedDataJson(batch) };
  const sending = {
    ...execCall(batch, [{ signer: other, data: pad("0x1b", { size: 65 }) }]),
    type: "evm-send",
    chainId: 1,
    from: other,
  };
  const check = (action: any, request: any) => safeCodec.check({ payload: batch, action, request });

  it("allows a memo, and a value up to the calls' total", () => {
    expect(check("sign", signing)).toEqual([]);
    expect(check("execute", { ...sending, value: 6n, data: concat([sending.data, "0x6869"]) })).toEqual([]);
  });

  it.each([
    ["another nonce", "sign", { ...signing, typedData: safeTypedDataJson(withNonce(batch, 5)) }],
    ["another chain", "sign", { ...signing, chainId: 2 }],
    ["a transaction in place of a signature", "sign", sending],
    ["too much value", "execute", { ...sending, value: 7n }],
    ["another target", "execute", { ...sending, to: other }],
    ["other calls", "execute", { ...sending, data: execCall(build([call]), []).data }],
    ["a refund", "execute", { ...sending, data: execCall(altered({ gasPrice: 1n }), []).data }],
    ["no data", "execute", { ...sending, data: undefined }],
  ])("refuses %s", (_, action, request) => {
    expect(check(action, request)).toHaveLength(1);
  });
});

it("refuses a signature from a stranger, for another transaction, or of the wrong form", async () => {
  const signed = ({ evm }: typeof deployer, payload: SafePayload) =>
    privateKeyToAccount(evm.privateKey).signTypedData(safeTypedData(payload));
  const verify = (data: string) => verifySafeSignature(batch, { data, owners });
  await expect(verify(await signed(deployer, batch))).rejects.toThrow(`it recovers to ${other}`);
  await expect(verify(await signed(multisigSigners[0], withNonce(batch, 5)))).rejects.toThrow("not from an owner");
  for (const data of ["", "0x1234", pad("0x1b", { size: 65 }), concat([pad(owners[0]), pad("0x00"), "0x01"])]) {
    await expect(verify(data)).rejects.toMatchObject({
      name: "UserError",
      message: expect.stringContaining("65-byte"),
    });
  }
});

it.each([
  ["addOwnerWithThreshold", [other, 1], `Adds ${other} as an owner of the Safe, which will then need 1 signature.`],
  ["removeOwner", [owners[0], other, 2], `Removes the owner ${other}`],
  ["swapOwner", [owners[0], owners[1], other], `owner ${owners[1]} with ${other}`],
  ["changeThreshold", [3], "threshold to 3 signatures"],
  ["enableModule", [other], "with no signatures"],
  ["disableModule", [owners[0], other], `module ${other}`],
  ["setGuard", [zeroAddress], "Removes the Safe's guard"],
  ["setModuleGuard", [other], `${other} the Safe's module guard`],
  ["setFallbackHandler", [other], `${other} the Safe's fallback handler`],
])("describes %s on the Safe itself, and nowhere else", (name, args, words) => {
  const admin = { ...call, ...callTo(safe, safeArtifact("1.5.0", "singleton"), name, args) };
  expect(describeSafeAdminCall(safe, admin)).toContain(words);
  expect(describeSafeAdminCall(other, admin)).toBeNull();
  expect(describeSafeAdminCall(safe, { ...admin, data: call.data })).toBeNull();
});
