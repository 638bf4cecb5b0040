import { describe, expect, it, vi } from "vitest";
import { UserError, type Refusal } from "@/lib/ntt/problem";
import type { Signing } from "@/lib/transactions/sign";
import { walk, type Step } from "@/lib/transactions/walk";

function rig() {
  const kept = new Map<string, string>();
  const answers = { get: kept.get.bind(kept), delete: kept.delete.bind(kept), set: vi.fn(kept.set.bind(kept)) };
  const account = { address: "one" };
  const sign = vi.fn(async ({ address }: Signing) => `${address} ${sign.mock.calls.length}`);
  const submit = vi.fn(async (_answer: string) => {});
  const step = (id: string, more: Partial<Step> = {}): Step => ({
    ...{ id, chain: "Base", label: id, ...more },
    run: async (wallets) =>
      submit(await wallets.sign({ address: await wallets.addressFor("Base"), request: {} } as Signing)),
  });
  const wallets = { addressFor: async () => account.address, sign };
  const failOnce = (refusal: Refusal) => submit.mockRejectedValueOnce(new UserError("No.", refusal));
  const submitted = () => submit.mock.calls.flat();
  return {
    kept,
    answers,
    account,
    sign,
    step,
    failOnce,
    submitted,
    go: (...steps: Step[]) => walk(steps, { wallets, answers: answers as any }),
  };
}

describe("a walk", () => {
  it.each(["unavailable", "unauthenticated"] as const)(
    "hands in again, unasked, an answer that met %s",
    async (why) => {
      const { go, step, failOnce, submitted, kept } = rig();
      failOnce(why);
      await expect(go(step("a"), step("b"))).rejects.toThrow("No.");
      await go(step("a"), step("b"));
      expect([submitted(), kept.size]).toEqual([["one 1", "one 1", "one 2"], 0]);
    },
  );

  it("asks anew for an answer that was refused, and never passes one account's off as another's", async () => {
    const { go, step, failOnce, submitted, account } = rig();
    failOnce("conflict").mockRejectedValueOnce(new UserError("No.", "unavailable"));
    await expect(go(step("a"))).rejects.toThrow();
    await expect(go(step("a"))).rejects.toThrow();
    account.address = "two";
    await go(step("a"));
    expect(submitted()).toEqual(["one 1", "one 2", "two 3"]);
  });

  it("stops at a refused step before the wallet is asked, and marks a secret answer", async () => {
    const { go, step, sign, answers } = rig();
    await expect(go(step("a", { secret: true }), step("b", { refusal: "Unsafe." }), step("c"))).rejects.toThrow(
      "Unsafe.",
    );
    expect(sign).toHaveBeenCalledOnce();
    expect(answers.set).toHaveBeenCalledExactlyOnceWith(expect.any(String), "one 1", { secret: true });
  });
});
