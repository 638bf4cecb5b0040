"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api, Field, FormDialog, Input } from "@/components/kit";

export function TokenAdmin({ slug, name }: { slug: string; name: string }): ReactNode {
  const router = useRouter();
  const path = `/api/tokens/${slug}`;
  return (
    <div className="flex justify-end gap-2">
      <FormDialog
        trigger={{ children: "Rename token" }}
        title={`Rename ${name}`}
        submitLabel="Rename"
        fields={["name"]}
        submit={(form) => api("PATCH", path, { name: form.get("name") })}
      >
        <Field name="name" label="Name">
          <Input required defaultValue={name} />
        </Field>
      </FormDialog>
      <FormDialog
        danger
        trigger={{ variant: "danger-outline", children: "Remove token" }}
        title={`Remove ${name} from the console?`}
        description="Its chains keep running. The console stops watching them, and can no longer pause them. Its proposals and audit entries stay."
        submitLabel="Remove"
        submit={() => api("DELETE", path).then(() => router.replace("/"))}
      />
    </div>
  );
}
