import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";

function der(tag: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "hex") : part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

/** A self-signed certificate for 127.0.0.1, which Node itself cannot make. */
function selfSigned(): { key: string; cert: string } {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const ecdsaWithSha256 = der(0x30, "06082a8648ce3d040302");
  const name = der(0x30, der(0x31, der(0x30, "0603550403", der(0x0c, Buffer.from("Test")))));
  const validity = der(0x30, ...["200101000000Z", "491231000000Z"].map((time) => der(0x17, Buffer.from(time))));
  const altName = der(0xa3, der(0x30, der(0x30, "0603551d11", der(0x04, der(0x30, "87047f000001")))));
  const key = publicKey.export({ type: "spki", format: "der" });
  const signed = der(0x30, "a003020102", "020101", ecdsaWithSha256, name, validity, name, key, altName);
  const whole = der(0x30, signed, ecdsaWithSha256, der(0x03, "00", sign("sha256", signed, privateKey)));
  return {
    key: privateKey.export({ type: "pkcs8", format: "pem" }) as string,
    cert: `-----BEGIN CERTIFICATE-----\n${whole.toString("base64").replace(/.{64}(?=.)/g, "$&\n")}\n-----END CERTIFICATE-----\n`,
  };
}

export const certificate = selfSigned();
export const LOGIN = { username: "alerts@example.com", password: "p@ss/w0rd#" };

const refusal = (responseCode: number) => Object.assign(new Error("The server's own words"), { responseCode });

/** A mail server on loopback. It wants `LOGIN`, and has no mailbox that starts with "nobody". */
export async function startMailServer(options: object = {}) {
  const taken: { to: string[]; secure: boolean; text: string }[] = [];
  const logins: string[] = [];
  const refusals: number[] = [];
  const server = new SMTPServer({
    ...{ ...certificate, allowInsecureAuth: true, disableReverseLookup: true, closeTimeout: 100, ...options },
    onAuth({ username, password }, _, done) {
      logins.push(username);
      done(username === LOGIN.username && password === LOGIN.password ? null : refusal(535), { user: username });
    },
    onRcptTo: ({ address }, _, done) => done(address.startsWith("nobody") ? refusal(550) : null),
    async onData(stream, { envelope, secure }, done) {
      const [message, code] = [await text(stream), refusals.shift()];
      if (code) return done(refusal(code));
      taken.push({ to: envelope.rcptTo.map(({ address }) => address), secure, text: message });
      done();
    },
  });
  // A client that does not trust the certificate hangs up.
  server.on("error", () => undefined);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.server.address() as AddressInfo;
  return {
    ...{ taken, logins },
    url: (scheme = "smtp", password = LOGIN.password) =>
      `${scheme}://${encodeURIComponent(LOGIN.username)}:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    refuseNext: (...codes: number[]) => void refusals.push(...codes),
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}
