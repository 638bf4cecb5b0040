"use client";

import type { ReactNode } from "react";
import { BarePage } from "@/components/shell/bare-page";
import { Failure, type FailureProps } from "@/components/shell/failure";

export default function RootError({ error }: FailureProps): ReactNode {
  return (
    <BarePage>
      <Failure error={error} />
    </BarePage>
  );
}
