export const THEME_COOKIE = "ntt-console-theme";

export type Theme = "system" | "light" | "dark";

/** The theme that a request's cookies ask for. */
export function themeOf(cookies: { get(name: string): { value: string } | undefined }): Theme {
  const value = cookies.get(THEME_COOKIE)?.value;
  return value === "light" || value === "dark" ? value : "system";
}
