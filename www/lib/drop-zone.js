// Takes files from an input, and files or folders dropped anywhere on the page.

/**
 * @param {HTMLInputElement} input A file input inside an element of class `drop-zone`.
 * @param {(files: File[]) => unknown} receive
 */
export function dropZone(input, receive) {
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    // So that choosing the same file again is a change too.
    input.value = "";
    if (files.length) receive(files);
  });
  if (input.files?.length) input.dispatchEvent(new Event("change"));

  const highlight = (/** @type {boolean} */ on) => input.closest(".drop-zone")?.classList.toggle("over", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  addEventListener("drop", async (event) => {
    const items = [...(event.dataTransfer?.items ?? [])].filter((item) => item.kind === "file");
    if (!items.length) return;
    event.preventDefault();
    highlight(false);
    const dropped = items.map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesOf(entry) : (item.getAsFile() ?? []);
    });
    receive((await Promise.all(dropped)).flat());
  });
}

/**
 * An entry that cannot be read becomes an empty file, which the engine then names to the user.
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesOf(entry) {
  try {
    if (entry.isFile) {
      return [await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject))];
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    const files = [];
    for (;;) {
      /** @type {FileSystemEntry[]} */
      const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (!batch.length) return files;
      for (const child of batch) if (!child.name.startsWith(".")) files.push(...(await filesOf(child)));
    }
  } catch {
    return [new File([], entry.name)];
  }
}
