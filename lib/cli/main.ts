import { addAuditCommands } from "./groups/audit";
import { addEmergencyCommands } from "./groups/emergency";
import { addFileCommands } from "./groups/files";
import { addOfflineCommands } from "./groups/offline";
import { addOperationCommands } from "./groups/operations";
import { addServerCommands } from "./groups/servers";
import { addSigningCommands } from "./groups/signing";
import { runProgram } from "./program";

// A command's file is imported only when it runs, so that `pause` does not pay for a database.
runProgram(
  addServerCommands,
  addOfflineCommands,
  addFileCommands,
  addSigningCommands,
  addEmergencyCommands,
  addAuditCommands,
  addOperationCommands,
);
