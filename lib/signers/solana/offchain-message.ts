import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";

const SIGNING_DOMAIN = Uint8Array.of(0xff, ...utf8ToBytes("solana offchain"));
/** ASCII, UTF-8, and long UTF-8. Devices differ on whether a line break counts as ASCII. */
const FORMATS = [0, 1, 2];

/** ASCII text in version 0 of the format, for no application: as it was specified, then as the first Ledger apps have it. */
export function offchainMessages({ text, key }: { text: Uint8Array; key: Uint8Array }): [Uint8Array, Uint8Array] {
  const wrap = (header: number[]): Uint8Array =>
    concatBytes(SIGNING_DOMAIN, Uint8Array.of(...header, text.length & 0xff, text.length >> 8), text);
  return [wrap([0, ...new Uint8Array(32), 0, 1, ...key]), wrap([0, 0])];
}

/**
 * Whether `signed` is exactly `text` in Solana's off-chain message format, with no signer but `key`. A Ledger signs a
 * message only in this form. Each layout is built and compared whole, so nothing extra can be included.
 */
export function isOffchainMessage(signed: Uint8Array, { text, key }: { text: Uint8Array; key: Uint8Array }): boolean {
  const length = [text.length & 0xff, text.length >> 8];
  // The wallet chooses this. The text itself names the site.
  const application = signed.subarray(SIGNING_DOMAIN.length + 1).subarray(0, 32);
  const headers = [
    // Version 0 as the first Ledger apps have it, version 0 as it was specified, and version 1.
    ...FORMATS.map((format) => [0, format, ...length]),
    ...FORMATS.map((format) => [0, ...application, format, 1, ...key, ...length]),
    [1, 1, ...key],
  ];
  return headers.some((header) =>
    Buffer.from(signed).equals(concatBytes(SIGNING_DOMAIN, Uint8Array.from(header), text)),
  );
}
