import { expect, it } from "vitest";
import { expectPresentable, openPage } from "../support/browser";
import { browser, click, demo, useDemo } from "./demo-rig";

useDemo();

it("shows what pausing costs before it is chosen, and pauses every chain by itself after a simulated attack", async () => {
  const page = await openPage(browser);
  await page.goto(demo.url);
  await click(page, "Signer 1");
  await page.getByRole("link", { name: "Tripwire" }).click();
  await page.getByText("1 by WebSocket").nth(2).waitFor();

  const cost = page.getByRole("table", { name: /Calls a day/ });
  await page.getByLabel("Alert", { exact: true }).check();
  await page.getByLabel("Percent of the limit").fill("lots");
  await click(page, "Save");
  await page.getByText("Give a whole number of percent, from 1 to 100.").waitFor();
  expect(await cost.count()).toBe(0);
  await click(page, "Discard");
  await cost.waitFor();
  await page.getByText(/each have only one endpoint/).waitFor();
  await click(page, "Run a drill");
  await page.getByText("Nobody was alerted").waitFor();
  await expectPresentable(page, "tripwire");

  await click(page, "Simulate an attack");
  await page.waitForURL("**/emergency");
  const states = async () => {
    const { tokens } = await (await page.request.get(`${demo.url}/api/emergency`)).json();
    return tokens[0].chains.map(({ state }) => state);
  };
  await expect.poll(states, { timeout: 60_000 }).toEqual(["paused", "paused", "paused"]);
  await page
    .getByRole("link", { name: /incident/i })
    .first()
    .waitFor();
  await expectPresentable(page, "tripwire-attack");

  await page.goto(`${demo.url}/tokens/demo/tripwire`);
  await page.getByText(/BaseSepolia delivered 2,500 .* which Sepolia never sent/).waitFor();
  await click(page, "Simulate an attack");
  await page.getByText("BaseSepolia is paused, and takes no forgery.").waitFor();
  await expectPresentable(page, "tripwire-tripped");
});
