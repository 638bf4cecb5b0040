/** What Next gives a page. `Param` names the dynamic segments of its path. */
export interface RouteProps<Param extends string = never> {
  params: Promise<Record<Param, string>>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}
