import { Siren } from "lucide-react";
import type { ReactNode } from "react";
import { buttonClass, Notice } from "@/components/kit";
import type { OpenIncident } from "@/lib/incidents/open";

const MOST_NAMED = 2;

interface IncidentNoticesProps {
  incidents: OpenIncident[];
  /** Given on a page that is about several tokens. The incidents of any other are left out. */
  tokens?: { token: string; name: string }[];
}

/** Announces the open incidents. Its links are plain anchors, since the emergency page prefetches nothing. */
export function IncidentNotices({ incidents: all, tokens }: IncidentNoticesProps): ReactNode {
  const nameOf = (slug: string): string | undefined => tokens?.find(({ token }) => token === slug)?.name;
  const incidents = all.filter(({ token }) => !tokens || nameOf(token) !== undefined);
  const notice = (href: string, title: string, label: string): ReactNode => (
    <Notice
      key={href}
      tone="danger"
      icon={Siren}
      title={title}
      actions={
        <a href={href} className={buttonClass({ size: "sm" })}>
          {label}
        </a>
      }
    />
  );
  if (incidents.length > MOST_NAMED) return notice("/incidents", `${incidents.length} incidents are open`, "See them");
  return incidents.map(({ id, token, title }) => {
    const of = tokens && tokens.length > 1 ? ` for ${nameOf(token)}` : "";
    return notice(`/incidents/${id}`, `Incident ${id} is open${of}: ${title}`, "See the incident");
  });
}
