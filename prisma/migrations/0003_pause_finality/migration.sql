-- Written by scripts/migration.mjs.

-- AlterTable
ALTER TABLE "PauseOrder" ADD COLUMN     "finalAt" TIMESTAMPTZ(3),
ADD COLUMN     "undoneAt" TIMESTAMPTZ(3);
