-- AlterTable
ALTER TABLE "UnexplainedChange" ADD COLUMN     "actId" INTEGER;
