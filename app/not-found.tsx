import type { ReactNode } from "react";
import { BarePage } from "@/components/shell/bare-page";
import { Missing } from "@/components/shell/missing";

export default function NotFound(): ReactNode {
  return (
    <BarePage>
      <Missing />
    </BarePage>
  );
}
