// The only addresses that the relay fetches. `trilane serve` reads the same two tables, in src/catalogue/archives.rs.
import FOLDER_TABLE from "../src/catalogue/folders.tsv";
import FILE_TABLE from "../src/catalogue/public_files.tsv";

const rows = (/** @type {string} */ table) => table.trim().split(/\r?\n/).slice(1).map((line) => line.split("\t"));
const nameOf = (/** @type {string} */ path) => path.split("/").at(-1) ?? "";

const FOLDERS = rows(FOLDER_TABLE).map(([, folder]) => folder);
/** The examples' files, but for those that are published only inside an archive. */
const PUBLIC_FILES = new Set(rows(FILE_TABLE).flatMap(([path, , url]) => (nameOf(path) === nameOf(url) ? url : [])));
const PLAIN_SEGMENT = /^[A-Za-z0-9][A-Za-z0-9._-]*$/;
/** Long and short names of final products, SGG's FCBs, numbered or closed antenna models, and the weather grid. */
const FINAL_NAME = /^(\w{7}FIN_|co[dm]\d{5}\.|sgg\d{5}_|igs\d\d_\d{4}\.atx|M(14|20)\.ATX$|gpt3_)/i;

/** @param {string} url */
export function isAllowed(url) {
  const isBelow = (/** @type {string} */ folder) => url.startsWith(folder) && url.slice(folder.length).split("/").every((segment) => PLAIN_SEGMENT.test(segment));
  return FOLDERS.some(isBelow) || PUBLIC_FILES.has(url);
}

/** The address that `HOST/PATH` stands for, if it is allowed. */
export const relayedUrl = (/** @type {string} */ hostAndPath) => [`https://${hostAndPath}`, `ftp://${hostAndPath}`].find(isAllowed);

/** Whether the file at an address stays as it is. */
export const isFinal = (/** @type {string} */ url) => FINAL_NAME.test(nameOf(url)) || PUBLIC_FILES.has(url);
