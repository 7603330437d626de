// What the relay uses of Cloudflare's runtime beyond the web's own interfaces.

declare module "*.tsv" {
  const table: string;
  export default table;
}

interface ExecutionContext {
  waitUntil(work: Promise<unknown>): void;
}

interface CacheStorage {
  default: Cache;
}

declare class IdentityTransformStream extends TransformStream<Uint8Array, Uint8Array> {}

declare class FixedLengthStream extends IdentityTransformStream {
  constructor(length: number);
}
