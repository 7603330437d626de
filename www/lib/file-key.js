/**
 * Tells files apart, also after they were sent to a worker.
 * @param {File} file
 */
export function keyOf(file) {
  return `${file.size} ${file.lastModified} ${file.name}`;
}
