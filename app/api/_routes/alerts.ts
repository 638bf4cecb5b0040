import { z } from "zod";
import { shared } from "@/app/_lib/contacts";
import { faultOf } from "@/app/_lib/health";
import { channelShape, kindField } from "@/lib/alerts/channel-schema";
import {
  addChannel,
  listChannels,
  listDeliveries,
  removeChannel,
  testChannel,
  updateChannel,
} from "@/lib/alerts/channels";
import { heartbeatSeconds, heartbeatUrl } from "@/lib/alerts/heartbeat";
import { beat, getHeartbeat, removeHeartbeat, setHeartbeat } from "@/lib/alerts/stored-heartbeat";
import { conflict } from "@/lib/ntt/problem";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

const channel = z.object({ name: displayName, ...channelShape });

export const alertRoutes = [
  route("GET", "/api/alert-channels", {
    summary: "List the alert channels, and the latest deliveries",
    access: "admin",
    handle: async ({ db }) => ({ channels: await listChannels(db), deliveries: await listDeliveries(db) }),
  }),
  route("POST", "/api/alert-channels", {
    summary: "Add an alert channel. A webhook's signing secret is shown this once",
    access: "admin",
    body: channel.extend({ kind: kindField }),
    handle: ({ body: { name, kind, causes, ...fields }, actor, app, db }) =>
      shared(app, addChannel(db, { name, kind, causes, fields, actor })),
  }),
  route("PUT", "/api/alert-channels/:id", {
    summary: "Change an alert channel. What is left out stays, but a new `url` needs its key or token again",
    access: "admin",
    body: channel,
    handle: ({ params: { id }, body: { name, causes, ...fields }, actor, app, db }) =>
      shared(app, updateChannel(db, { id, name, causes, fields, actor })),
  }),
  route("DELETE", "/api/alert-channels/:id", {
    summary: "Remove an alert channel, and whatever is queued for it",
    access: "admin",
    handle: ({ params: { id }, actor, app, db }) => shared(app, removeChannel(db, { id, actor })),
  }),
  route("POST", "/api/alert-channels/:id/test", {
    summary: "Send a test alert now",
    access: "admin",
    handle: ({ params: { id }, actor, db }) => testChannel(db, { id, actor }),
  }),
  route("GET", "/api/heartbeat", {
    summary: "Get the heartbeat's interval, and its last success and failure",
    access: "admin",
    handle: async ({ db }) => ({ heartbeat: await getHeartbeat(db) }),
  }),
  route("PUT", "/api/heartbeat", {
    summary: "Set the heartbeat, and send one now. What is left out stays",
    access: "admin",
    body: z.object({ url: heartbeatUrl.optional(), everySeconds: heartbeatSeconds.optional() }),
    async handle({ body, actor, app, db }) {
      await setHeartbeat(db, { ...body, actor });
      await beat(db, () => faultOf(app));
      return { heartbeat: await getHeartbeat(db) };
    },
  }),
  route("DELETE", "/api/heartbeat", {
    summary: "Stop the heartbeat",
    access: "admin",
    handle: ({ actor, db }) => removeHeartbeat(db, { actor }),
  }),
  route("POST", "/api/heartbeat/test", {
    summary: "Send a heartbeat now, unless the console is not doing its job",
    access: "admin",
    async handle({ app, db }) {
      const error = await beat(db, () => faultOf(app));
      if (error !== null) throw conflict(error);
    },
  }),
];
