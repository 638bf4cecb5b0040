-- Written by scripts/migration.mjs.

-- AlterTable
ALTER TABLE "AlertCondition" ADD COLUMN     "audited" BOOLEAN NOT NULL DEFAULT false;
