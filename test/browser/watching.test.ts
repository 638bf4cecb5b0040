import { encodeFunctionData, parseAbi, parseUnits } from "viem";
import { describe, expect, it, onTestFinished } from "vitest";
import { connectNode } from "@/sandbox/evm/node";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import { ROUTING_KEY, startReceiver } from "../support/alert-receiver";
import { expectPresentable, openPage } from "../support/browser";
import { browser, click, demo, file, useDemo } from "./demo-rig";

useDemo();

async function signedIn(path: string) {
  const page = await openPage(browser);
  await page.goto(demo.url + path);
  await page.getByRole("button", { name: "Signer 1" }).click();
  await page.waitForURL(`**${path}`);
  return page;
}

describe("the demo's queued transfer", () => {
  it("is listed, released from the page, and followed into the other chain's queue", async () => {
    const page = await signedIn("/tokens/demo/transfers");
    const row = page.getByRole("listitem").filter({ hasText: "12,500 DEMO" });
    await row.getByText("Due now").waitFor();
    await page.getByRole("link", { name: "1,200 DEMO" }).waitFor();
    await expectPresentable(page, "transfers");

    await click(row, "Release");
    const dialog = page.getByRole("dialog");
    await dialog.getByText("12,500 DEMO").waitFor();
    await expectPresentable(page, "transfer-release");
    await click(dialog, "Release");
    await dialog.getByText("Confirmed on Sepolia").waitFor();
    await click(dialog, "Done");

    await row.getByText(/^Due in/).waitFor();
    await row.getByRole("link", { name: "12,500 DEMO" }).click();
    await page.waitForURL("**/transfers/Sepolia-*");
    await expectPresentable(page, "transfer");
    const id = page.url().split("/").at(-1);
    const { transfer } = await (await page.request.get(`${demo.url}/api/tokens/demo/transfers/${id}`)).json();
    expect(transfer).toMatchObject({ stage: "queued-inbound", to: "BaseSepolia" });
  });

  it("shows in the capacity charts", async () => {
    const page = await signedIn("/tokens/demo/capacity");
    await page.getByText("Locked", { exact: false }).first().waitFor();
    await expectPresentable(page, "capacity");
    expect(await page.locator("main svg[role=img]").count()).toBeGreaterThanOrEqual(7);
  });
});

describe("a change behind the console's back", () => {
  it("appears on an open page, alerts a channel that was added in the settings, and is adopted", async () => {
    const receiver = await startReceiver();
    onTestFinished(async () => void (await receiver.stop()));
    const page = await signedIn("/settings/alerts");
    await click(page, "Add channel");
    await page.getByLabel("Name").fill("On call");
    await page.getByLabel("Kind").selectOption("slack");
    await page.getByLabel("Webhook address").fill(`${receiver.url}/slack`);
    await click(page, "Save");
    await page.getByRole("button", { name: "Edit On call" }).waitFor();

    await page.goto(`${demo.url}/tokens/demo`);
    const { owner, manager } = file("deployment.json").chains.BaseSepolia;
    const node = connectNode(file("demo.json").chains.find(({ chain }: any) => chain === "BaseSepolia"));
    const abi = parseAbi(["function setOutboundLimit(uint256)"]);
    await node.sendAs(owner, { to: manager, data: encodeFunctionData({ abi, args: [parseUnits("777", 6)] }) });
    await page.getByRole("button", { name: "Propose to revert" }).waitFor();
    await expectPresentable(page, "unexplained");
    const told = () => receiver.taken.filter(({ text }) => text.includes("10,000 → 777 DEMO"));
    await expect.poll(told, { timeout: 60_000 }).toHaveLength(1);

    await click(page, "Adopt into the config");
    await click(page.getByRole("dialog"), "Adopt");
    await page.getByRole("button", { name: "Propose to revert" }).waitFor({ state: "detached" });
    const config = await (await page.request.get(`${demo.url}/api/tokens/demo/config`)).json();
    expect(config.chains.BaseSepolia.limits.outbound).toBe("777.000000");
    await page.goto(`${demo.url}/settings/alerts`);
    await click(page, "Add channel");
    await page.getByLabel("Name").fill("Pager");
    await page.getByLabel("Kind").selectOption("pagerduty");
    await page.getByLabel("Integration Key").fill("short");
    await page.getByLabel("Events API address").fill(`${receiver.url}/pagerduty`);
    await click(page, "Save");
    await page.getByText("Give the 32-character").waitFor();
    await expectPresentable(page, "settings-pagerduty");
    await page.getByLabel("Integration Key").fill(ROUTING_KEY);
    await click(page, "Save");
    await click(page, "Test Pager");
    await expect.poll(() => receiver.incidents.size, { timeout: 60_000 }).toBeGreaterThan(0);

    await click(page, "Set heartbeat");
    await page.getByLabel("Heartbeat address").fill(`${receiver.url}/ping`);
    await click(page, "Save");
    await page.getByRole("list", { name: "Heartbeat" }).getByText("Sent", { exact: true }).waitFor();
    await expectPresentable(page, "settings-alerts");
  });
});

describe("routes that do not deliver", () => {
  const onBase = (signature: string, ...args: unknown[]) => {
    const { owner, manager } = file("deployment.json").chains.BaseSepolia;
    const node = connectNode(file("demo.json").chains.find(({ chain }: any) => chain === "BaseSepolia"));
    const abi = parseAbi([`function ${signature}`] as string[]);
    return node.sendAs(owner, { to: manager, data: encodeFunctionData({ abi, args }) });
  };

  it("are never called in sync, nor charted as open, and an unread chain's supply is not zero", async () => {
    const page = await signedIn("/tokens/demo");
    const [api, headers] = [`${demo.url}/api/tokens/demo`, { origin: demo.url }];
    const config = await (await page.request.get(`${api}/config?version=1`)).json();
    const save = async (edit: (chains: any) => unknown) => {
      edit(config.chains);
      await page.request.put(`${api}/config`, { headers, data: { text: JSON.stringify(config) } });
      await page.request.post(`${api}/refresh`, { headers });
      await page.reload();
    };
    await save((chains) => (chains.BaseSepolia.limits.outbound = "777.0"));
    await page.getByText("In sync").waitFor();
    await onBase("pause()");
    await save((chains) => (chains.BaseSepolia.paused = true));
    await page.getByText("2 routes paused").waitFor();
    expect(await page.getByText("In sync").count()).toBe(0);
    await expectPresentable(page, "overview-paused");

    await page.goto(`${demo.url}/tokens/demo/capacity`);
    await page.getByRole("list", { name: "Routes of BaseSepolia" }).getByText("Nothing passes").first().waitFor();
    await expectPresentable(page, "capacity-paused");
    const down = await startRpcProxy(file("overrides.json").chains.Sepolia.rpc, { fault: "500" });
    onTestFinished(down.stop);
    const data = { rpc: [down.url], saveIfDown: true };
    expect((await page.request.put(`${demo.url}/api/endpoints/Testnet/Sepolia`, { headers, data })).ok()).toBe(true);
    await save(() => undefined);
    await page.getByText("These figures may be out of date").waitFor();
    expect(await page.getByRole("definition").first().innerText()).toBe("Not known");
  });
});
