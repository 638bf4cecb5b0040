// The entry of a bundle that holds only `check` and `diff`.
import { addOfflineCommands } from "../groups/offline";
import { runProgram } from "../program";

runProgram(addOfflineCommands);
