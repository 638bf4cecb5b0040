import { addAuditCommands } from "./commands/audit";
import { addEmergencyCommands } from "./commands/emergency";
import { addFileCommands } from "./commands/files";
import { addOfflineCommands } from "./commands/offline";
import { addOperationCommands } from "./commands/operations";
import { addServerCommands } from "./commands/servers";
import { addSigningCommands } from "./commands/signing";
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
