/** A response that the browser saves as a file. `name` must hold no quotes. */
export function download(name: string, body: BodyInit, mediaType?: string): Response {
  const type = mediaType ?? (name.endsWith(".json") ? "application/json" : "text/plain");
  return new Response(body, {
    headers: { "content-type": `${type}; charset=utf-8`, "content-disposition": `attachment; filename="${name}"` },
  });
}
