// A large report's JSON as one string would be copied whole several times on its way to a file.

/** The most items of a list in one part. */
const BATCH = 250;

const holdsLongList = (value: unknown, depth: number): boolean =>
  typeof value === 'object' &&
  value !== null &&
  depth >= 0 &&
  ((Array.isArray(value) && value.length > BATCH) ||
    Object.values(value).some((member) => holdsLongList(member, depth - 1)));

/** Splits the long lists that are at most `depth` levels down. `value` must be plain data. */
export function* jsonParts(value: unknown, depth: number): Generator<string, void, void> {
  if (!holdsLongList(value, depth)) return yield JSON.stringify(value) ?? 'null';
  if (Array.isArray(value) && value.length > BATCH) {
    for (let at = 0; at < value.length; at += BATCH)
      yield (at === 0 ? '[' : ',') + JSON.stringify(value.slice(at, at + BATCH)).slice(1, -1);
    return yield ']';
  }
  const isList = Array.isArray(value);
  let separator = isList ? '[' : '{';
  for (const [key, member] of Object.entries(value as object)) {
    if (member === undefined && !isList) continue;
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* jsonParts(member, depth - 1);
    separator = ',';
  }
  yield isList ? ']' : '}';
}
