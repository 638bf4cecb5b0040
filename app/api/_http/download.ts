/** A response that the browser saves as a file. `name` must hold no quotes. */
export function download(name: string, text: string): Response {
  const type = name.endsWith(".json") ? "application/json" : "text/plain";
  return new Response(text, {
    headers: { "content-type": `${type}; charset=utf-8`, "content-disposition": `attachment; filename="${name}"` },
  });
}
