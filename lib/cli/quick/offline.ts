// The entry of a bundle that holds only `check` and `diff`.
import { addOfflineCommands } from "../commands/offline";
import { runProgram } from "../program";

runProgram(addOfflineCommands);
