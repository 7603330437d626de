// Files kept in the browser: downloaded products, and files on their way from one page to another.
// A store that is full or blocked holds nothing, and no caller fails for it.

/** Raise it when what is stored changes meaning; older contents are then dropped. */
const VERSION = 1;
const SHELVES = /** @type {const} */ (["products", "handover"]);
/** Some browsers never answer when storage is blocked. */
const OPEN_LIMIT_MS = 3000;

/** @returns {Promise<IDBDatabase>} */
function open() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("trilane", VERSION);
    request.onupgradeneeded = () => {
      for (const name of [...request.result.objectStoreNames]) request.result.deleteObjectStore(name);
      for (const name of SHELVES) request.result.createObjectStore(name, { keyPath: "name" });
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = request.onblocked = reject;
    setTimeout(reject, OPEN_LIMIT_MS);
  });
}

/**
 * @template Value
 * @param {typeof SHELVES[number]} shelf
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => IDBRequest<Value>} act
 * @returns {Promise<Value | null>} `null` when the store failed.
 */
async function transact(shelf, mode, act) {
  let database;
  try {
    database = await open();
    const transaction = database.transaction(shelf, mode);
    const request = act(transaction.objectStore(shelf));
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = reject;
    });
    return request.result;
  } catch {
    return null;
  } finally {
    database?.close();
  }
}

const ABSENCES_KEY = "trilane absent 1";
const ABSENCE_LIFE_MS = 7 * 86_400_000;

/** @returns {Record<string, number>} When each address was last found to have no file. */
function recentAbsences() {
  try {
    const all = Object.entries(JSON.parse(localStorage.getItem(ABSENCES_KEY) ?? "{}"));
    return Object.fromEntries(all.filter(([, time]) => Date.now() - time < ABSENCE_LIFE_MS));
  } catch {
    return {};
  }
}

/** @param {Record<string, number>} times */
function keepAbsences(times) {
  try {
    localStorage.setItem(ABSENCES_KEY, JSON.stringify(times));
  } catch {
    // The addresses are then asked for again.
  }
}

/** The optional files that an archive lacked within the last week, so that a second visit need ask for nothing. */
export const absences = {
  has: (/** @type {string} */ url) => Object.hasOwn(recentAbsences(), url),
  add: (/** @type {string} */ url) => keepAbsences({ ...recentAbsences(), [url]: Date.now() }),
};

export const productStore = {
  /** @returns {Promise<File[]>} */
  list: async () => (await transact("products", "readonly", (store) => store.getAll())) ?? [],
  /** Says whether the file was kept. */
  keep: async (/** @type {File} */ file) => (await transact("products", "readwrite", (store) => store.put(file))) !== null,
  remove: (/** @type {string} */ name) => transact("products", "readwrite", (store) => store.delete(name)),
  clear() {
    keepAbsences({});
    return transact("products", "readwrite", (store) => store.clear());
  },
};

/**
 * Opens the positioning page with these files added.
 * @param {File[]} files
 */
export async function handOver(files) {
  if ((await transact("handover", "readwrite", (store) => store.put({ name: "files", files }))) === null) {
    throw new Error("This browser's storage is full or blocked. Download the files and add them on the positioning page.");
  }
  location.assign(new URL("../#handover", import.meta.url));
}

/** @returns {Promise<File[]>} What another page handed over; it is given out once. */
export async function takeHandover() {
  if (location.hash !== "#handover") return [];
  history.replaceState(null, "", location.pathname + location.search);
  const record = await transact("handover", "readwrite", (store) => {
    const request = store.get("files");
    store.clear();
    return request;
  });
  return record?.files ?? [];
}
