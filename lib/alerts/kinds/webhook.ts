import { z } from "zod";
import { webAddress } from "../address";
import { severityOf } from "../alert";
import { deliverTo } from "../post";
import { newSigningSecret, signedHeaders } from "../signature";
import { plain } from "../text";
import { WEBHOOK_FORM, type AlertMessage, type ChannelKind } from "./kind";

function format({ alert, id, conditionId, at, link }: AlertMessage): object {
  const { causes, title, lines, token = null, chain = null, proposal = null, transactionId = null } = alert;
  return {
    version: 1,
    id,
    type: causes[0] ?? "test",
    severity: severityOf(alert),
    condition: conditionId,
    timestamp: at.toISOString(),
    data: { title: plain(title), lines: lines.map(plain), url: link, token, chain, proposal, transactionId },
    ...(alert.resolved && { resolved: true }),
    ...(alert.drill && { drill: true }),
  };
}

export const webhook: ChannelKind = {
  label: "Signed webhook",
  schema: z.object({ url: webAddress() }),
  form: WEBHOOK_FORM,
  newSecret: newSigningSecret,
  send({ url, secret }, message) {
    const body = JSON.stringify(format(message));
    return deliverTo(url, { body, headers: secret ? signedHeaders(secret, { id: message.id, body }) : {} });
  },
};
