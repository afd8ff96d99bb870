const LINE_FEED = 10;

/** The lines of a stream, as bytes. A line longer than `limit` is not kept, and comes out as undefined. */
export async function* linesOf(input: AsyncIterable<Buffer>, limit: number): AsyncGenerator<Buffer | undefined> {
  let pieces: Buffer[] = [];
  let size = 0;
  const keep = (piece: Buffer): void => {
    size += piece.length;
    if (size <= limit) pieces.push(piece);
  };
  const take = (): Buffer | undefined => {
    const line = size <= limit ? Buffer.concat(pieces) : undefined;
    [pieces, size] = [[], 0];
    return line;
  };
  for await (const chunk of input) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      keep(chunk.subarray(start, end));
      start = end + 1;
      yield take();
    }
    keep(chunk.subarray(start));
  }
  if (size > 0) yield take();
}
