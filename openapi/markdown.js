// The pieces of Markdown that both reference pages are made of.

export const code = (text) => `\`${text}\``;

/** The anchor that GitHub gives a heading. */
export function anchorOf(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
}

export function linkTo(heading, page = '') {
  return `[${code(heading)}](${page}#${anchorOf(heading)})`;
}

/** A table without rows is left out. */
export function table(header, rows) {
  if (rows.length === 0) return undefined;
  const cell = (text) => text.replace(/\s*\n\s*/g, ' ').replaceAll('|', '\\|');
  return [header, header.map(() => '---'), ...rows]
    .map((row) => `| ${row.map(cell).join(' | ')} |`)
    .join('\n');
}

/** Joins blocks, which may be nested in arrays, and leaves out the absent ones. */
export function blocks(...parts) {
  return parts.flat(Infinity).filter(Boolean).join('\n\n');
}

/** Returns a description, or throws. `what` tells the developer where to add it. */
export function demandText(text, what) {
  if (!text?.trim()) throw new Error(`${what} has no description. Add one in src/.`);
  return text.trim();
}
