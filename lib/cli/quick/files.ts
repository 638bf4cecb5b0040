// The entry of a bundle that holds only `status` and `pull`.
import { addFileCommands } from "../groups/files";
import { runProgram } from "../program";

runProgram(addFileCommands);
