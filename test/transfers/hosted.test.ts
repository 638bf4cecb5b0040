import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { fetchDeliveryStatus, fetchQuote } from "@/lib/transfers/executor";
import { fetchVaa } from "@/lib/transfers/wormholescan";
import { startServices } from "./driver";
import { wormholescanError } from "./services";

let services: Awaited<ReturnType<typeof startServices>>;

beforeAll(async () => void (services = await startServices()));
afterAll(() => services.stop());
beforeEach(() => {
  services.wormholescan.clear();
  services.executor.reset();
});

describe("Wormholescan", () => {
  const ask = () => fetchVaa("Testnet", { chain: "Sepolia", emitter: `0x${"ab".repeat(32)}`, sequence: 7n });

  it("is waited for as long as it asks, once its limit is reached", async () => {
    for (let i = 0; i < 60; i++) expect(await ask()).toBeNull();
    await expect(ask()).rejects.toThrow("Wormholescan is limiting requests (HTTP 429). Try again in 42 seconds.");
  });

  it.each([
    ["its own failure", wormholescanError(500, 13, "INTERNAL ERROR"), "failed (HTTP 500). Try again"],
    ["a refusal", wormholescanError(400, 3, "MALFORMED EMITTER_ADDR"), "refused: MALFORMED EMITTER_ADDR"],
    ["another server's 404", [404, "<h1>Not Found</h1>"], "Check NTT_CONSOLE_WORMHOLESCAN_URL"],
    ["a web page", [200, "<html>"], "Check NTT_CONSOLE_WORMHOLESCAN_URL"],
    ["a redirect", [302, "", { location: "/elsewhere" }], "Check NTT_CONSOLE_WORMHOLESCAN_URL"],
    ["an empty VAA", [200, { vaaBytes: null }], "an answer that the console cannot use"],
    ["a huge answer", [200, { vaaBytes: "A".repeat(1_000_000) }], "sent an answer of more than"],
  ])("never has %s taken for a VAA that is not signed yet", async (_name, answer: any, said) => {
    services.wormholescan.answerNext(answer);
    await expect(ask()).rejects.toThrow(said);
    expect(await ask()).toBeNull();
  });
});

describe("the Executor", () => {
  const quote = (to: "BaseSepolia" | "Solana" | "ArbitrumSepolia" = "BaseSepolia") =>
    fetchQuote({ network: "Testnet", from: "Sepolia", to });
  const status = () => fetchDeliveryStatus("Testnet", { chain: "Sepolia", transaction: "0x01" });

  it("is not asked to quote a delivery beyond its published limits", async () => {
    await expect(quote("ArbitrumSepolia")).rejects.toThrow("does not deliver NTT transfers");
    services.executor.behaviour.limits = { maxGasLimit: "499999", maxMsgValue: "11744279" };
    for (const to of ["BaseSepolia", "Solana"] as const) {
      await expect(quote(to)).rejects.toThrow(`limits on ${to} are too low for this delivery. Redeem it yourself.`);
    }
    expect(services.executor.requests.filter(({ body }) => body)).toEqual([]);

    for (const limits of [{ maxGasLimit: "500000", maxMsgValue: "11744280" }, {}]) {
      services.executor.behaviour.limits = limits;
      for (const to of ["BaseSepolia", "Solana"] as const) expect((await quote(to)).price).toBeGreaterThan(0n);
    }
  });

  it.each([
    [429, "Too Many Requests", "is limiting requests (HTTP 429). Try again in a minute."],
    [500, "Internal Server Error", "failed (HTTP 500). Try again"],
    [400, "Unsupported\u0000chain", "refused: Unsupported chain"],
  ])("has HTTP %i explained, and works at the next try", async (statusCode, message, said) => {
    for (const ask of [quote, status]) {
      services.executor.answerNext([statusCode, { message, statusCode }]);
      await expect(ask()).rejects.toThrow(said);
      expect(await ask()).not.toBeNull();
    }
  });

  it("has no status for a request that it has not indexed", async () => {
    services.executor.answerNext([200, []]);
    expect(await status()).toBeNull();
  });
});
