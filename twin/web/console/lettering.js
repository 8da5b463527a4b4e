// Text in a drawing, which does not wrap by itself.

const pen = document.createElement("canvas").getContext("2d");
const MOST_LINES = 3;
const MOST_SQUEEZE = 1.25;

/** `font` is a weight and a size, as in "600 12px". */
export function textWidth(text, font) {
  pen.font = `${font} ${getComputedStyle(document.documentElement).fontFamily}`;
  return pen.measureText(text).width;
}

/** Text is squeezed where it would otherwise run out of its box. */
export const fit = (pixels, room) => pixels > room && { textLength: room, lengthAdjust: "spacingAndGlyphs" };

function shortened(line, font, room) {
  const letters = [...line];
  if (textWidth(line, font) <= room) return line;
  while (letters.length > 1 && textWidth(`${letters.join("")}…`, font) > room) letters.pop();
  return `${letters.join("")}…`;
}

/** The lines of a text, broken between words. What is too long even when squeezed ends in "…". */
export function wrap(text, font, room) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    const goesOn = lines.length === MOST_LINES || (lines.length > 0 && textWidth(longer, font) <= room);
    if (goesOn) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => shortened(line, font, MOST_SQUEEZE * room));
}
