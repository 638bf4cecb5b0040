-- Written by hand: Prisma's schema cannot express triggers or checks.

ALTER TABLE "AuditEntry" ADD CONSTRAINT "AuditEntry_area_check" CHECK ("area" = split_part("kind", '.', 1));

CREATE FUNCTION audit_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'The audit log is append-only: % is refused.', TG_OP;
END
$$;

CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON "AuditEntry"
  FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse_change();

CREATE FUNCTION audit_require_link() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW."seq" <> 1 AND NOT EXISTS (
    SELECT FROM "AuditEntry" WHERE "seq" = NEW."seq" - 1 AND "hash" = NEW."previousHash"
  ) THEN
    RAISE EXCEPTION 'Audit entry % does not follow the entry before it.', NEW."seq";
  END IF;
  RETURN NEW;
END
$$;

CREATE TRIGGER audit_linked BEFORE INSERT ON "AuditEntry"
  FOR EACH ROW EXECUTE FUNCTION audit_require_link();
