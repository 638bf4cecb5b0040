// Small inputs that would ask for a great deal of work.
import { pad, toHex, type Hex } from "viem";
import { expect, it } from "vitest";
import { z } from "zod";
import { readBody } from "@/app/api/_http/input";
import { scheduleCall, timelockWrapper } from "@/lib/owners/timelock/wrapper";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { mapInTurns } from "@/lib/runtime/turns";

const to: Hex = `0x${"12".repeat(20)}`;
const withMethod = (inputs: object[], values: object, name = "f") =>
  parseBuilderFile({
    chainId: "1",
    transactions: [{ to, value: "0", contractMethod: { name, inputs }, contractInputsValues: values }],
  });

it("refuses a Builder method with too many values, however they are spread", () => {
  const list = { name: "a", type: "uint256[]" };
  const ones = (count: number) => ({ a: `[${Array(count).fill(1)}]` });
  expect(withMethod([list], ones(1000)).calls).toHaveLength(1);
  expect(() => withMethod([list], ones(100_000))).toThrow("too many values");
  expect(() => withMethod(Array(20).fill(list), ones(1000))).toThrow("too many values");
  expect(() => withMethod(Array(20).fill({ name: "a", type: "string" }), { a: "x".repeat(100_000) })).toThrow(
    "too many values",
  );
  expect(() => withMethod([list], { a: `"${'\\"'.repeat(100_000)}` })).toThrow("not a valid uint256[]");
  expect(() => withMethod([], {}, "f".repeat(201))).toThrow("contractMethod.name: A name or a type has at most 200");
});

it("does not read a timelock batch whose payloads all point at the same bytes", () => {
  const calls = [{ platform: "evm", to, value: 0n, data: "0x" } as const];
  const honest = scheduleCall({ timelock: to, calls, salt: pad("0x01"), delaySeconds: 1n });
  expect(timelockWrapper.delays!.unwrap(honest)?.calls).toMatchObject([{ data: "0x" }]);

  const [count, size] = [3900, 124_000];
  const words = [192, 192, 224, 0, 0, 0, 0, count, ...Array(count).fill(32 * count), size];
  const data = `${honest.data.slice(0, 10)}${words.map((word) => toHex(word, { size: 32 }).slice(2)).join("")}${"ab".repeat(size)}`;
  expect(timelockWrapper.delays!.unwrap({ ...honest, data: data as Hex })).toBeNull();
});

it("refuses a request with too many values, or a number of millions of digits", async () => {
  const read = (value: unknown) => {
    const init = { method: "POST", body: JSON.stringify(value), headers: { "content-type": "application/json" } };
    return readBody(new Request("http://localhost", init), z.unknown());
  };
  await expect(read(Array(60_000).fill(0))).rejects.toThrow("more than 50000 values");
  await expect(read({ $bigint: "9".repeat(4_000_000) })).rejects.toThrow("not valid JSON");
  expect(await read({ text: ",".repeat(60_000), n: { $bigint: "7" } })).toMatchObject({ n: 7n });
});

it("lets other work in between the items of a heavy list", async () => {
  const order: unknown[] = [];
  setImmediate(() => order.push("other work"));
  await mapInTurns([1, 2], (item) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 15);
    order.push(item);
  });
  expect(order).toEqual([1, "other work", 2]);
});
