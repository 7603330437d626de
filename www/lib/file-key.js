/** A log's date travels in its media type, which unlike a property reaches the workers with the file. */
const DATED = "application/octet-stream;date=";

/**
 * Tells files apart, also after they were sent to a worker.
 * @param {File} file
 */
export function keyOf(file) {
  return `${file.size} ${file.lastModified} ${dateOf(file) ?? ""}${file.name}`;
}

/**
 * The same file with the day on which it was recorded, for a log that carries no week.
 * @param {File} file
 * @param {string} date As in `2026-06-01`; empty takes it away.
 */
export function withDate(file, date) {
  return new File([file], file.name, { lastModified: file.lastModified, type: date && DATED + date });
}

/** @param {File} file */
export function dateOf(file) {
  return file.type.startsWith(DATED) ? file.type.slice(DATED.length) : undefined;
}
