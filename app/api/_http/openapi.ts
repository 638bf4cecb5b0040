import { z } from "zod";
import manifest from "@/package.json";
import { sessionCookieName } from "./cookie";
import type { Access, ApiRoute } from "./route";

function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _dialect, ...described } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      if (zodSchema._zod.def.type !== "bigint") return;
      const $bigint = { type: "string", pattern: "^-?\\d+$" };
      Object.assign(jsonSchema, { type: "object", properties: { $bigint }, required: ["$bigint"] });
    },
  });
  return described;
}

function securityOf(access: Access): Record<string, string[]>[] {
  if (access === "public") return [];
  return typeof access === "string"
    ? [{ session: [access] }]
    : [{ session: [access.role] }, { apiToken: [access.scope] }];
}

const content = (schema: object) => ({ "application/json": { schema } });

function operationOf({ path, summary, access, body, query }: ApiRoute): object {
  const { properties = {}, required = [] } = query ? jsonSchema(query) : {};
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    schema,
  }));
  return {
    summary,
    security: securityOf(access),
    parameters: [...inPath, ...inQuery],
    ...(body && { requestBody: { required: true, content: content(jsonSchema(body)) } }),
    responses: { "2XX": { description: "Done" }, default: { $ref: "#/components/responses/Refused" } },
  };
}

const refused = z.object({ errors: z.array(z.object({ path: z.string().optional(), message: z.string() })) });

/** The OpenAPI 3.1 document of a table, from the same schemas that validate its requests. */
export function openApiDocument(routes: readonly ApiRoute[], origin: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    (paths[route.path.replace(/:(\w+)/g, "{$1}")] ??= {})[route.method.toLowerCase()] = operationOf(route);
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "NTT Console",
      version: manifest.version,
      description: 'Large integers travel as {"$bigint":"123"}.',
    },
    servers: [{ url: origin }],
    paths,
    components: {
      responses: { Refused: { description: "Refused", content: content(jsonSchema(refused)) } },
      securitySchemes: {
        session: { type: "apiKey", in: "cookie", name: sessionCookieName() },
        apiToken: { type: "http", scheme: "bearer" },
      },
    },
  };
}
