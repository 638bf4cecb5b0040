export { appendAudit, auditHead, type AuditInput } from "./append";
export type { Actor, AuditChange, AuditEntry, AuditHead } from "./entry";
export { auditFilterSchema, type AuditFilter } from "./filter";
export { listAudit, type AuditPage } from "./list";
export { verifyAudit } from "./verify";
