// Keeps labels readable: one that would touch something more important is left out.

/** @typedef {Record<"left" | "top" | "right" | "bottom", number>} Box */

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * @param {Box} frame
 * @param {Box[]} taken
 * @returns {(box: Box) => boolean} takes the box, if it is free and whole in the frame
 */
export function space(frame, taken) {
  return (box) => {
    const isWhole =
      box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    return isWhole && !taken.some((other) => overlap(box, other)) && taken.push(box) > 0;
  };
}
