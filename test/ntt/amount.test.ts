import { expect, it } from "vitest";
import { displayRoughly } from "@/lib/ntt/amount";

it.each([
  [800451388888n, 8, "about 8,004"],
  [12345678900000000n, 8, "123,456,789"],
  [1250000n, 6, "1.25"],
  [1259999n, 6, "about 1.259"],
  [123456n, 18, "about 0.0000000000001234"],
  [0n, 9, "0"],
  [98765n, 0, "98,765"],
])("shows a moving figure of %s units at %s decimals as %s", (units, decimals, text) => {
  expect(displayRoughly({ units, decimals })).toBe(text);
});
