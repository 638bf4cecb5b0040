import { encryptKeystoreJson } from "ethers";
import { describe, expect, it } from "vitest";
import { decryptKeystore, parseKeystore } from "@/lib/signers/evm/keystore";
import { parseKeypair } from "@/lib/signers/solana/keypair-file";
import { multisigSigners, solanaSecretKey } from "@/sandbox/signers";
import { keypairOf, keystoreOf } from "../support/key-files";

const [signer, other] = multisigSigners;
const bytes = (content: unknown) =>
  Buffer.isBuffer(content) ? content : Buffer.from(typeof content === "string" ? content : JSON.stringify(content));
const asWindowsSaves = (content: unknown) =>
  Buffer.from(`\ufeff${JSON.stringify(content, null, 2).replaceAll("\n", "\r\n")}\r\n`, "utf16le");
const keystore = keystoreOf(signer, "secret");
const keypair = keypairOf(signer);

describe("a keystore", () => {
  const open = async (content: unknown, passphrase = "secret") =>
    decryptKeystore(parseKeystore(bytes(content)), passphrase);
  const key = { address: signer.evm.address, secret: signer.evm.privateKey };
  const withCrypto = (fields: object) => ({ ...keystore, crypto: { ...keystore.crypto, ...fields } });

  it.each([
    ["with scrypt", keystore],
    ["with PBKDF2", keystoreOf(signer, "secret", "pbkdf2")],
    ["with no address, as Foundry writes it", { ...keystore, address: undefined }],
    ["with a checksummed address", { ...keystore, address: signer.evm.address }],
    ["as Windows saves it", asWindowsSaves(keystore)],
  ])("opens %s", async (_name, content) => expect(await open(content)).toEqual(key));

  it("opens with a passphrase that is empty, ends in a line break, or is normalised by one tool and not by another", async () => {
    expect(await open(keystoreOf(signer, ""), "")).toEqual(key);
    expect(await open(keystore, "secret\r\n")).toEqual(key);
    expect(await open(keystoreOf(signer, "ﬁn²"), "ﬁn²")).toEqual(key);
    expect(await open(await encryptKeystoreJson(signer.evm, "ﬁn²", { scrypt: { N: 1024 } }), "ﬁn²")).toEqual(key);
  });

  it("refuses a wrong passphrase", () =>
    expect(open(keystore, "Secret")).rejects.toThrow("That passphrase does not open"));

  it.each([
    [signer.evm.privateKey, /^This is a bare private key\. Encrypt it first, as `cast wallet import` does\.$/],
    [keypair, "Give that with --keypair"],
    [JSON.stringify(keystore).slice(0, -20), "not valid JSON"],
    [{ ...keystore, version: 1 }, "version: It must be 3."],
    [withCrypto({ kdf: "argon2" }), "crypto.kdf: It must name scrypt or pbkdf2."],
    [withCrypto({ mac: "12" }), "crypto.mac: It must be 64 hex digits."],
    [withCrypto({ kdfparams: { ...keystore.crypto.kdfparams, n: 2 ** 30 } }), "crypto.kdfparams.n: It must be"],
    [withCrypto({ cipherparams: { iv: "00".repeat(16) } }), "The keystore is damaged"],
    [{ ...keystore, address: other.evm.address }, "The keystore is damaged"],
  ])("names what is wrong with bad file %#", (content, words) => expect(open(content)).rejects.toThrow(words));
});

describe("a keypair", () => {
  it.each([
    ["as solana-keygen writes it", keypair],
    ["as Windows saves it", asWindowsSaves(keypair)],
    ["as a wallet exports it", `${solanaSecretKey(signer)}\n`],
  ])("opens %s", (_name, content) =>
    expect(parseKeypair(bytes(content))).toEqual({ address: signer.solana.address, secret: signer.solana.seed }),
  );

  it.each([
    [keystore, /Give that with --keystore\.$/],
    [signer.solana.address, /as solana-keygen writes it\.$/],
    [keypair.slice(0, 32), /as solana-keygen writes it\.$/],
    [[keypair[0]! + 256, ...keypair.slice(1)], /as solana-keygen writes it\.$/],
    [JSON.stringify(keypair).slice(0, -1), /as solana-keygen writes it\.$/],
    [[...keypair.slice(0, 32), ...keypairOf(other).slice(32)], /^The keypair is damaged/],
  ])("refuses bad file %#, and quotes none of it", (content, words) =>
    expect(() => parseKeypair(bytes(content))).toThrow(words),
  );
});
