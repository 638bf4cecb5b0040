import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { editDeployment } from "@/lib/ntt/file";
import { startMesh } from "../support/mesh";
import { runCli, runNode } from "../support/process";
import { inTurns, median, ms, times, type Row } from "../support/row";

export const offlineRow: Row = async (bench) => {
  const { dir, file } = await startMesh(bench, { evm: 8, solana: true });
  const edited = join(dir, "edited.json");
  const edit = { path: ["chains", "Sepolia", "limits", "outbound"], value: "5000.0" };
  writeFileSync(edited, editDeployment(readFileSync(file, "utf8"), [edit]));

  const samples = await inTurns(31, [
    () => runNode(["-e", "0"]),
    () => runCli(["check", file]),
    () => runCli(["diff", file, edited]),
  ]);
  const [floor = NaN, check = NaN, diff = NaN] = samples.map((runs) => median(runs.map(({ wallMs }) => wallMs)));
  return {
    figure: `${times(check / floor)} and ${times(diff / floor)} (${ms(check)} and ${ms(diff)}, against ${ms(floor)})`,
    met: Math.max(check, diff) <= 5 * floor,
  };
};
