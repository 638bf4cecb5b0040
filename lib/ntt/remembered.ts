/** Memoises `load`, so that it runs once for each key however many callers want the result. */
export function remembered<K, V>(load: (key: K) => V, idOf: (key: K) => unknown = (key) => key): (key: K) => V {
  const answers = new Map<unknown, V>();
  return (key) => {
    const answer = answers.get(idOf(key)) ?? load(key);
    answers.set(idOf(key), answer);
    return answer;
  };
}
