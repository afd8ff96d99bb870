// The bytes of a file to its text, in the encodings that editors save.
import { OndeletteError } from "../errors";

/** Characters 0x80 to 0x9f of Windows-1252. Some versions of Node.js decode that label as Latin-1, which lacks them. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** By the byte-order mark, or else by where the zero bytes of ASCII characters fall. */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes.length < 2 || (bytes[0] === 0) === (bytes[1] === 0)) return undefined;
  return bytes[1] === 0 ? "utf-16le" : "utf-16be";
}

/** Whether the bytes hold an accent, a Greek letter or a sign in UTF-8. Windows-1252 would read those as Ã© or Î±. */
function holdsUtf8(bytes: Uint8Array): boolean {
  const continues = (at: number): boolean => (bytes[at] & 0xc0) === 0x80;
  return bytes.some(
    (byte, i) => continues(i + 1) && ([0xc2, 0xc3, 0xce, 0xcf].includes(byte) || (byte === 0xe2 && continues(i + 2))),
  );
}

export function decodeText(bytes: Uint8Array): string {
  const wide = utf16Order(bytes);
  try {
    return new TextDecoder(wide ?? "utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    if (wide || (bytes[0] === 0xef && bytes[1] === 0xbb)) {
      throw new OndeletteError(
        "syntax",
        `The file is damaged or cut short: it is not valid ${(wide ?? "utf-8").toUpperCase()}. Save it again as UTF-8.`,
        { cause },
      );
    }
    const text = Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
    if (!holdsUtf8(bytes)) return text;
    const line = new TextDecoder().decode(bytes).split("\ufffd", 1)[0].split("\n").length;
    throw new OndeletteError(
      "syntax",
      `The file mixes UTF-8 with another encoding, first on line ${line}. Retype that line and save as UTF-8.`,
      { cause },
    );
  }
}
