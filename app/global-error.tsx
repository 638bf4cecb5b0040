"use client";

import type { ReactNode } from "react";
import type { FailureProps } from "@/components/shell/failure";
import RootError from "./error";
import "./globals.css";

export default function GlobalError({ error }: FailureProps): ReactNode {
  return (
    <html lang="en">
      <body>
        <title>NTT Console</title>
        <RootError error={error} />
      </body>
    </html>
  );
}
